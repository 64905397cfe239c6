"""Material properties and the models' factors for material pairs, each with its source."""

from labsys.materials.files import load_library
from labsys.materials.library import Factor, Library, Material

__all__ = ["Factor", "Library", "Material", "load_library"]

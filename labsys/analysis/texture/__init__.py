"""The texture recipe: `prepare` levels and filters a scan, `evaluate` measures it, `pool_texture` joins repeats."""

from labsys.analysis.texture.options import TextureOptions
from labsys.analysis.texture.pooling import pool_texture
from labsys.analysis.texture.preparation import Prepared, prepare
from labsys.analysis.texture.recipe import VERSION, analyse_texture, evaluate

__all__ = ["VERSION", "Prepared", "TextureOptions", "analyse_texture", "evaluate", "pool_texture", "prepare"]

"""A sample's pictures, at the size at which a page shows them."""

from labsys.operations.editing import UnknownFile
from labsys.operations.lookups import original_of
from labsys.workspace.context import LabContext
from storage.pictures import picture


def thumbnail(context: LabContext, sample: str, path: str, longest: int) -> bytes:
    """A JPEG of at most `longest` pixels a side."""
    shown = picture(original_of(context, sample, path), longest)
    if shown is None:
        raise UnknownFile(f"{path} cannot be shown as a picture. Download it instead")
    return shown

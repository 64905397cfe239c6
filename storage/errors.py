from importers.errors import LabsysError


class StorageError(LabsysError):
    """The lab's folder or catalogue cannot be used as asked."""

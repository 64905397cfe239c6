from importers.errors import LabsysError


class StorageError(LabsysError):
    """The lab's folder or catalogue cannot be used as asked."""


class Outage(LabsysError):
    """Something that all work depends on is away. No file or job is to blame."""


class CatalogueUnavailable(StorageError, Outage):
    """The database cannot be reached, is damaged, or has no room."""


class UnknownSample(StorageError, LookupError):
    """No sample has that name."""

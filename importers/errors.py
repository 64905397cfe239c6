"""Errors whose message is meant for the user."""


class LabsysError(Exception):
    """Refused input or a failed check. The message names the file, the cause and, where there is one, the remedy."""


class ReadError(LabsysError):
    """A file could not be read. Readers give the cause; `importers.read` adds the file's name."""

    def __init__(self, cause: str, file: str = "") -> None:
        super().__init__(cause, file)
        self.cause = cause
        self.file = file

    def __str__(self) -> str:
        return f"{self.file}: {self.cause}" if self.file else self.cause


class UnknownFormat(ReadError):
    """No reader recognises the content."""


class CompanionFile(UnknownFormat):
    """An instrument saved this beside a measurement. It holds no data of its own, and nothing is wrong with it."""


class CorruptFile(ReadError):
    """The format is known, but the file is truncated or contradicts itself."""


class UnsupportedContent(ReadError):
    """The file is sound, but holds something other than heights, friction or results, or exceeds a limit."""


class ReaderMissing(UnsupportedContent):
    """The format is known, but reading it needs an extra that is not installed."""

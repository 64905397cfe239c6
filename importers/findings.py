"""Doubts that travel with a number all the way to the report."""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Finding:
    """A doubt, or something that a person should know. `storage/vocabulary/findings` has a row for each code.

    `code` is stable and meant for programs; `message` is a sentence for an engineer, which no program should read.
    """

    code: str
    severity: Severity
    message: str
    keys: tuple[str, ...] = ()
    """The sheet's dotted keys that would put it right, where they differ from case to case."""
    paths: tuple[str, ...] = ()
    """The files, by their paths on the share, that keys such as `files.distance` are asked for."""
    optional: bool = False
    """It asks for something that nobody wanted of this test, so it stays out of the inbox."""
    advice: str = ""
    """What the operator should do about it. It ends the message everywhere but in a customer's report."""

    def __post_init__(self) -> None:
        if not self.message.endswith(self.advice):
            object.__setattr__(self, "message", f"{self.message} {self.advice}")

    @property
    def statement(self) -> str:
        """The message without its advice."""
        return self.message.removesuffix(self.advice).rstrip()

    def to_json(self) -> dict[str, str]:
        return {"code": self.code, "severity": self.severity, "message": self.message}

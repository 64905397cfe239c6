"""Where a value came from.

A stored `source` is text: an origin's own word, followed by a detail for the origins that have one. Only this module
writes and reads that form. Any other text is a note for people, and means nothing to labsys.
"""

from enum import StrEnum


class Origin(StrEnum):
    EDIT = "edit by"
    """Set in labsys. The detail is the author."""
    SHEET = "sample.toml"
    PLAN = "test plan"
    """The detail is the plan's name."""
    DEFAULTS = "defaults.toml"
    """The detail is `in` and its folder, unless that is the share itself."""
    ARGUMENT = "typed"
    """Given to a command, or handed to a recipe that does not know where it was typed."""
    INSTRUMENT = "instrument"
    LOG = "friction log"
    FILE_NAME = "file name"
    CONTENT = "content"
    DEFAULT = "default"
    CARRIED = "measured, and carried to service by"
    """The detail is the model that carried it."""

    def detailed(self, detail: str) -> str:
        """The source for this origin and its detail."""
        return f"{self} {detail}"

    @classmethod
    def of(cls, source: str | None) -> "Origin | None":
        """None for a value that was computed, whatever note it has."""
        text = source or ""
        return next((each for each in cls if text == each or (each in _DETAILED and text.startswith(f"{each} "))), None)


_DETAILED = (Origin.PLAN, Origin.DEFAULTS, Origin.EDIT, Origin.CARRIED)
_TYPED = (Origin.EDIT, Origin.SHEET, Origin.PLAN, Origin.DEFAULTS)
_FOR_CUSTOMERS: dict[Origin | None, str] = {
    Origin.SHEET: "sample sheet",
    Origin.PLAN: "test plan",
    Origin.DEFAULTS: "the lab's usual value",
}


def is_typed_source(source: str | None) -> bool:
    """Whether a person supplied the value for the sample, and nothing measured it."""
    return Origin.of(source) in _TYPED


def origin_name(source: str | None) -> str:
    """Where a value came from, for a reader who has never seen a share."""
    return _FOR_CUSTOMERS.get(Origin.of(source), source or "")

"""Analysis options as keys of the sheet and the settings."""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from labsys.options.table import OptionError, parse_option
from labsys.toml_files import In


@dataclass(frozen=True)
class AsOption(In):
    """`Annotated[float | None, AsOption("µm", "mr_depth")]` is a key that is typed as that option is.

    A number or a choice is held as parsed. Anything else, such as a region, is held as typed, so that it can be
    shown, and a list as one text with bars between its values.
    """

    option: str

    def _parse(self, typed: Any) -> Any:
        if typed is None:
            return None
        try:
            parsed = parse_option(self.option, _as_text(typed))
        except OptionError as error:
            raise ValueError(error.cause) from None
        if parsed is None:
            return "none"
        if isinstance(parsed, float | str | bool):
            return parsed
        return (" | ".join(map(str, typed)) or "none") if isinstance(typed, list | tuple) else typed


def _as_text(typed: Any) -> Any:
    """In a file, a bare number is not taken to be in labsys's unit."""
    return [_as_text(one) for one in typed] if isinstance(typed, list | tuple) else str(typed)


def options_in(*tables: BaseModel) -> dict[str, Any]:
    """The parsed options that these tables set. A later table overrules an earlier one."""
    return {
        marker.option: parse_option(marker.option, value)
        for table in tables
        for name, info in type(table).model_fields.items()
        for marker in info.metadata
        if isinstance(marker, AsOption) and (value := getattr(table, name)) is not None
    }

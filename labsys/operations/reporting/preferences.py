"""The settings of reports that a page can change: the letterhead, the choices, and the equipment register."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from importers.errors import LabsysError
from labsys.settings import Settings, load_settings
from labsys.toml_files import read_toml
from labsys.workspace.context import LabContext
from labsys.workspace.house_style import logo_from
from labsys.workspace.settings_file import Key, change_settings, typed
from storage.durable import write_bytes

# Nothing that names a file or a folder: a page must not make the service read or write where it likes.
TEXTS: tuple[Key, ...] = (
    *(("lab", key) for key in ("name", "address", "contact", "location", "profilometer", "tribometer")),
    *(("reports", key) for key in ("statement", "colour", "paper", "decimal_mark", "number_format")),
    *(("reports", key) for key in ("preset", "decision_rule", "guard_band", "texture_parameters", "required")),
)
_SECTIONS, _LOGO, _EQUIPMENT = ("reports", "sections"), ("lab", "logo"), ("equipment",)


def stored_settings(context: LabContext) -> Settings:
    """As labsys.toml has them now. The service takes a moment to follow."""
    return load_settings(context.layout.root)


def set_texts(context: LabContext, texts: Mapping[str, str], actor: str, sections: list[str] | None = None) -> None:
    """By dotted key; an empty text gives the default. With the preset, `sections` are set too, or else dropped."""
    keys = {".".join(key): key for key in TEXTS}
    if not texts:
        raise LabsysError("No setting was given")
    if unknown := texts.keys() - keys.keys():
        raise LabsysError(f"{min(unknown)} cannot be set on this page. Edit labsys.toml")
    now = stored_settings(context)
    changes: dict[Key, Any] = {}
    for name, text in texts.items():
        value, (table, key) = text.replace("\r\n", "\n").strip(), keys[name]
        if value != as_text(getattr(getattr(now, table), key)):
            changes[keys[name]] = value or None
    if "reports.preset" in texts:
        changes[_SECTIONS] = sections
    _change(context, changes, actor)


def as_text(value: object) -> str:
    """A setting as its field shows it."""
    if isinstance(value, tuple):
        return ", ".join(value)
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def set_logo(context: LabContext, content: bytes | None, actor: str) -> None:
    """The picture is kept in the lab's folder, under a name of its own so that no file there is replaced."""
    name = None
    if content is None and stored_settings(context).lab.logo is None:
        raise LabsysError("The lab has no logo to remove")
    if content is not None:
        logo = logo_from(content, "The logo")
        name = f"logo-{hashlib.sha256(logo.content).hexdigest()[:8]}.{logo.format}"
        write_bytes(context.layout.root / name, logo.content)
    _change(context, {_LOGO: name}, actor)


def register_key(context: LabContext) -> str:
    """A form names an instrument by its place, which holds only while the register is the one that it showed."""
    return hashlib.sha256(json.dumps(_register(context), default=str).encode()).hexdigest()[:16]


def set_instrument(
    context: LabContext, key: str, place: int | None, texts: Mapping[str, str] | None, actor: str
) -> None:
    """Adds one where `place` is None, and removes it where `texts` is None. Its calibrations stay."""
    register = _unchanged_register(context, key)
    kept = {name: value for name, value in _at(register, place).items() if name == "calibrations"}
    _put(register, place, None if texts is None else _filled(texts) | kept)
    _change(context, {_EQUIPMENT: register or None}, actor)


def set_calibration(
    context: LabContext, key: str, instrument: int, place: int | None, texts: Mapping[str, str] | None, actor: str
) -> None:
    """As `set_instrument`, for one calibration of an instrument."""
    register = _unchanged_register(context, key)
    owner = _at(register, instrument)
    calibrations = _tables(owner.pop("calibrations", None))
    _at(calibrations, place)
    _put(calibrations, place, None if texts is None else _filled(texts))
    owner |= {"calibrations": calibrations} if calibrations else {}
    _change(context, {_EQUIPMENT: register}, actor)


def _change(context: LabContext, changes: Mapping[Key, Any], actor: str) -> None:
    change_settings(context, changes, actor, lambda settings: replace(context, settings=settings).house_style())


def _register(context: LabContext) -> list[dict[str, Any]]:
    return _tables(typed(read_toml(context.layout.settings), _EQUIPMENT))


def _unchanged_register(context: LabContext, key: str) -> list[dict[str, Any]]:
    if key != register_key(context):
        raise LabsysError("The equipment has been changed meanwhile. Reload the page and try again")
    return _register(context)


def _tables(typed_tables: Any) -> list[dict[str, Any]]:
    listed = [typed_tables] if isinstance(typed_tables, dict) else typed_tables or []
    return [{name.casefold(): value for name, value in table.items()} for table in listed]


def _at(tables: list[dict[str, Any]], place: int | None) -> dict[str, Any]:
    if place is not None and not 0 <= place < len(tables):
        raise LabsysError("That entry is not in the equipment register. Reload the page")
    return {} if place is None else tables[place]


def _put(tables: list[dict[str, Any]], place: int | None, table: dict[str, Any] | None) -> None:
    start = len(tables) if place is None else place
    tables[start : start + 1] = [] if table is None else [table]


def _filled(texts: Mapping[str, str]) -> dict[str, Any]:
    return {
        name: _as_date(text) if name in ("date", "due") else text.strip()
        for name, text in texts.items()
        if text.strip()
    }


def _as_date(text: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        raise LabsysError(f"{text[:40]!r} is not a date. Write it as year-month-day") from None

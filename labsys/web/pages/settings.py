"""The page that sets the letterhead, the reports' choices and the equipment."""

from datetime import date

from fastapi import APIRouter, HTTPException, Request, Response

from labsys.operations.reporting import preferences
from labsys.settings.equipment import SCALE_UNITS
from labsys.web.access import Approver, Form, Upload
from labsys.web.pages.changes import author_of, done
from labsys.web.rendering import page, with_notice
from labsys.web.site import Context
from storage.vocabulary.report_sections import PRESETS, SECTIONS

router = APIRouter(prefix="/settings")

_VALUE_FIELD, _SECTION_FIELD = "set:", "section:"
_SAVED = "Saved. The drafts are being made again; issued reports stay as they are"
_SCALES_OF = {
    "tribometer": ("load", "friction", "friction_force", "distance", "displacement"),
    "profilometer": ("height", "lateral"),
    "microscope": ("height", "lateral"),
    "balance": ("mass",),
}


@router.get("")
def settings_page(request: Request, context: Context) -> Response:
    settings = preferences.stored_settings(context)
    return page(
        request,
        "settings.html",
        texts={
            f"{table}.{key}": preferences.as_text(getattr(getattr(settings, table), key))
            for table, key in preferences.TEXTS
        },
        chosen=settings.reports.sections,
        has_logo=settings.lab.logo is not None,
        instruments=settings.equipment,
        register=preferences.register_key(context),
        presets=PRESETS,
        sections=SECTIONS,
        scales_of=_SCALES_OF,
        scale_units=SCALE_UNITS,
        today=date.today(),
    )


@router.post("/reports")
def set_reports(request: Request, visitor: Approver, context: Context, form: Form) -> Response:
    texts, sections = _fields(form, _VALUE_FIELD), None
    if texts.get("reports.preset") == "own":
        texts["reports.preset"], sections = "", list(_fields(form, _SECTION_FIELD))
    preferences.set_texts(context, texts, author_of(visitor, form), sections)
    return with_notice(done(request, visitor, form), _SAVED)


@router.post("/logo")
def set_logo(request: Request, visitor: Approver, context: Context, upload: Upload) -> Response:
    preferences.set_logo(context, upload.content, author_of(visitor, upload.form))
    return with_notice(done(request, visitor, upload.form), _SAVED)


@router.post("/no-logo")
def remove_logo(request: Request, visitor: Approver, context: Context, form: Form) -> Response:
    preferences.set_logo(context, None, author_of(visitor, form))
    return with_notice(done(request, visitor, form), _SAVED)


@router.post("/equipment")
def set_equipment(request: Request, visitor: Approver, context: Context, form: Form) -> Response:
    """A form with `calibration` is about one of those. An empty place adds an entry."""
    texts = None if "remove" in form else _fields(form, _VALUE_FIELD)
    key, instrument, by = form.get("register", ""), _place(form, "instrument"), author_of(visitor, form)
    if "calibration" in form and instrument is not None:
        preferences.set_calibration(context, key, instrument, _place(form, "calibration"), texts, by)
    else:
        preferences.set_instrument(context, key, instrument, texts, by)
    return with_notice(done(request, visitor, form), _SAVED)


def _fields(form: dict[str, str], prefix: str) -> dict[str, str]:
    return {name.removeprefix(prefix): text for name, text in form.items() if name.startswith(prefix)}


def _place(form: dict[str, str], name: str) -> int | None:
    text = form.get(name, "")
    if text and not (text.isascii() and text.isdecimal() and len(text) < 6):
        raise HTTPException(400, f"{name} should be a number")
    return int(text) if text else None

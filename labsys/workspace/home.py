"""Telling the live lab from a copy of it. Both would issue the same numbers, so a copy says what it is."""

from contextlib import suppress

from sqlmodel import Session

from storage.catalogue import get_meta, set_meta
from storage.layout import Layout

_HOME = "home"
_MARKER = ".home"
_RISK = "If another lab is the live one, the two give the same numbers to different reports."


def settle_in(session: Session, layout: Layout) -> None:
    """Make this folder the live lab."""
    (layout.root / _MARKER).touch()
    set_meta(session, _HOME, {"path": str(layout.root), "identity": _identity(layout)})


def settle_in_if_homeless(session: Session, layout: Layout) -> None:
    """Format 1 did not note where a lab was."""
    if get_meta(session, _HOME) is None:
        with suppress(OSError):  # A full disk must not keep the service from starting.
            settle_in(session, layout)


def note_restored(session: Session, backup_made: str) -> None:
    set_meta(session, _HOME, {"restored": backup_made})


def copy_notice(session: Session, layout: Layout) -> str | None:
    """What to tell people, unless this is the live lab."""
    home = get_meta(session, _HOME)
    if home is None or ("identity" in home and home["identity"] == _identity(layout)):
        return None
    if "restored" in home:
        return f"This lab was restored from a backup of {home['restored'][:10]}. {_RISK}"
    return f"This lab is a copy of the one in {home['path']}, or was moved from there. {_RISK}"


def _identity(layout: Layout) -> str | None:
    """File numbers outlast a renaming and a restart, but no copy has them. Names of computers and disks do change."""
    try:
        return f"{layout.root.stat().st_ino}:{(layout.root / _MARKER).stat().st_ino}"
    except OSError:
        return None

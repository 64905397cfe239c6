"""How far the service has come with a long backlog. It keeps this in the catalogue, where any page can look."""

from dataclasses import asdict, dataclass
from datetime import datetime, timedelta

from sqlmodel import Session

from storage.catalogue import get_meta, set_meta
from storage.tables.columns import now

_STALE = timedelta(minutes=2)


@dataclass(frozen=True)
class Headway:
    samples_done: int
    samples_left: int
    files_left: int
    """Those that have yet to be copied from the share."""
    seconds_left: int | None
    """At the recent pace. None until there is one."""

    def in_words(self) -> str:
        files = f", and {self.files_left:,} files are still to be copied" if self.files_left else ""
        done = f"{self.samples_done:,} of {self.samples_done + self.samples_left:,} samples are analysed{files}."
        if self.seconds_left is None:
            return done
        minutes = max(round(self.seconds_left / 60), 1)
        return f"{done} Time left: about {f'{minutes} min' if minutes < 100 else f'{minutes / 60:.0f} h'}."


def set_headway(session: Session, headway: Headway | None) -> None:
    set_meta(session, "headway", {"at": now().isoformat(), **asdict(headway)} if headway else {})


def headway(session: Session) -> Headway | None:
    """None where there is no long backlog, or the service has stopped."""
    stored = dict(get_meta(session, "headway") or {})
    is_fresh = stored and now() - datetime.fromisoformat(stored.pop("at")) < _STALE
    return Headway(**stored) if is_fresh else None

"""Which registered instrument made each measurement, and which of its calibrations was valid on that day."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fnmatch import fnmatchcase
from typing import Literal

from importers.findings import Finding
from labsys.analysis.record.likeness import plain
from labsys.settings.equipment import Certificate, Instrument, Kind, Uncertainty
from labsys.sheet import Sheet
from storage.records import MeasurementRecord
from storage.results import Cell, Column, Result, Table
from storage.vocabulary.roles import Role

Use = Literal["texture", "wear", "counterbody wear", "friction"]

_TYPED_WEAR: Mapping[str, tuple[Kind, str, str]] = {
    "linear_wear": ("profilometer", "specimen", "wear depths"),
    "track_area": ("profilometer", "track", "wear tracks"),
    "track_width": ("microscope", "track", "track widths"),
    "mass_loss": ("balance", "specimen", "weighing"),
    "ball_scar": ("microscope", "ball", "the ball's scar"),
    "counterbody_mass_loss": ("balance", "counterbody", "weighing"),
}
"""For each key of a checkpoint: the kind of instrument, the body that it measured, and its purpose."""
_LENGTHS: Mapping[Kind, tuple[str, ...]] = {"profilometer": ("height", "lateral"), "microscope": ("lateral",)}
_COLUMNS = (
    *(Column("instrument", "Instrument"), Column("serial", "Serial number"), Column("used_for", "Used for")),
    *(Column("certificate", "Certificate"), Column("calibrated", "Calibrated"), Column("due", "Due")),
    Column("status", "Status"),
)


@dataclass(frozen=True)
class UsedInstrument:
    """An instrument under one calibration. It holds only what bears on the sample, since it enters a stored key."""

    name: str
    serial: str
    status: Literal["valid", "overdue", "not calibrated"]
    certificate: Certificate | None
    uses: tuple[Use, ...]
    purposes: tuple[str, ...]


@dataclass(frozen=True)
class Equipment:
    instruments: tuple[UsedInstrument, ...] = ()
    findings: tuple[Finding, ...] = ()
    unknown: tuple[tuple[str, Use], ...] = ()
    """The scales that an unknown instrument measured, for which no other instrument's certificate may stand."""

    def uncertainty(self, scale: str, use: Use) -> Uncertainty | None:
        """The largest among the calibrations that served. None unless each of them gives one."""
        known = [each.certificate.uncertainties() if each.certificate else {} for each in self._serving(scale, use)]
        if not known or (scale, use) in self.unknown or not all(scale in each for each in known):
            return None
        return Uncertainty(max(each[scale].relative for each in known), max(each[scale].fixed for each in known))

    def _serving(self, scale: str, use: Use) -> list[UsedInstrument]:
        serving = [each for each in self.instruments if use in each.uses]
        # A balance and a microscope may both serve one test's wear, each with its own scale.
        names = {each.name for each in serving if each.certificate and getattr(each.certificate, scale)}
        return [each for each in serving if each.name in names or not each.certificate]

    def as_result(self) -> Result:
        return Result(tables={"instruments": Table("Equipment", _COLUMNS, tuple(map(_row, self.instruments)))})


NO_EQUIPMENT = Equipment()


@dataclass(frozen=True)
class _Work:
    """A measurement, or typed values, that some instrument made."""

    kind: Kind
    uses: tuple[Use, ...]
    purpose: str
    day: date | None
    measurement: MeasurementRecord | None = None


def equipment_used(
    register: Sequence[Instrument], sheet: Sheet, measurements: Sequence[MeasurementRecord], saved: Mapping[str, date]
) -> Equipment:
    """`saved` is the day of each file, by path, for those that state none. A lab without a register has no findings."""
    if not register:
        return NO_EQUIPMENT
    named = [name for name in map(plain, (sheet.equipment or "").split(",")) if name]
    findings = [
        Finding("equipment-unknown", "warning", f"The equipment register has no instrument called {name!r}.")
        for name in named
        if name not in {plain(each.name) for each in register}
    ]
    gathered: dict[tuple[Instrument, Certificate | None, bool], list[_Work]] = {}
    unknown: set[tuple[str, Use]] = set()
    for work in _works(sheet, measurements, saved):
        candidates = _candidates(work, register, named)
        if len(candidates) == 1:
            gathered.setdefault((candidates[0], *_calibration_on(work.day, candidates[0])), []).append(work)
        else:
            findings.append(_unrecognised(work, candidates))
            unknown.update((scale, use) for scale in _LENGTHS.get(work.kind, ()) for use in work.uses)
    used = [
        _used(instrument, certificate, overdue, works) for (instrument, certificate, overdue), works in gathered.items()
    ]
    findings += [doubt for each, works in zip(used, gathered.values(), strict=True) if (doubt := _doubt(each, works))]
    return Equipment(tuple(used), tuple(dict.fromkeys(findings)), tuple(sorted(unknown)))


def _works(sheet: Sheet, measurements: Sequence[MeasurementRecord], saved: Mapping[str, date]) -> Iterator[_Work]:
    for each in measurements:
        day = each.measured_at.date() if each.measured_at else sheet.tested or saved.get(each.path)
        kind: Kind = "tribometer" if each.role == Role.FRICTION else "profilometer"
        yield _Work(kind, _uses(each, sheet), each.role.purpose, day, each)
    day = sheet.tested or max(saved.values(), default=None)
    typed = [work for key, work in _TYPED_WEAR.items() if any(getattr(point, key) for point in sheet.checkpoints)]
    yield from (_Work(kind, (_wear_of(body, sheet),), purpose, day) for kind, body, purpose in typed)
    roles = {each.role for each in measurements}
    if (sheet.checkpoints or Role.TRACK in roles) and Role.FRICTION not in roles:
        yield _Work("tribometer", ("friction",), "the sliding test", day)


def _uses(file: MeasurementRecord, sheet: Sheet) -> tuple[Use, ...]:
    """Told before any file is analysed. A scan may turn out to be of the ball, unless the ball's wear was typed."""
    if file.role not in (Role.TRACK, Role.COUNTERBODY):
        return ("friction",) if file.role == Role.FRICTION else ("texture",)
    is_typed = any(point.ball_scar or point.pin_length_loss for point in sheet.checkpoints)
    of_ball = () if is_typed else (_wear_of("ball", sheet),)
    if file.role == Role.TRACK:
        return (_wear_of("track", sheet), *of_ball)
    return ("texture", "counterbody wear") if sheet.specimen.rides else ("texture", *of_ball)


def _wear_of(body: str, sheet: Sheet) -> Use:
    return "wear" if body in ("specimen", "ball" if sheet.specimen.rides else "track") else "counterbody wear"


def _candidates(work: _Work, register: Sequence[Instrument], named: Sequence[str]) -> list[Instrument]:
    """The first kind of evidence that points to any instrument decides."""
    file = work.measurement
    optical = {"profilometer", "microscope"}
    alike = [each for each in register if each.kind == work.kind or {each.kind, work.kind} == optical]
    serial = plain(file.facts.get("serial")) if file else ""
    possible = [each for each in alike if not (serial and each.serial and plain(each.serial) != serial)]
    evidence = (
        [each for each in alike if serial and plain(each.serial) == serial],
        [each for each in alike if plain(each.name) in named and each.kind == work.kind],
        [each for each in alike if file and (each.files or each.format) and _recognises(each, file)],
        [each for each in possible if each.kind == work.kind and not (file and (each.files or each.format))],
        [each for each in alike if plain(each.name) in named],
    )
    return next((found for found in evidence if found), [])


def _recognises(instrument: Instrument, file: MeasurementRecord) -> bool:
    path = "/" + unicodedata.normalize("NFC", file.path).casefold()
    patterns = (text.strip().replace("\\", "/").strip("/").casefold() for text in instrument.files.split(","))
    # Only * and ? are special, since folders have brackets in their names. A pattern may name a file or a folder.
    wild = [unicodedata.normalize("NFC", each).replace("[", "[[]") for each in patterns if each]
    by_path = not wild or any(fnmatchcase(path, f"*/{each}{below}") for each in wild for below in ("", "/*"))
    return by_path and (not instrument.format or file.format in map(plain, instrument.format.split(",")))


def _calibration_on(day: date | None, instrument: Instrument) -> tuple[Certificate | None, bool]:
    """The latest calibration up to that day, and whether it was overdue."""
    earlier = [each for each in instrument.calibrations if day and each.date <= day]
    latest = max(earlier, key=lambda each: each.date, default=None)
    return latest, bool(latest and latest.due and day and day > latest.due)


def _used(instrument: Instrument, certificate: Certificate | None, overdue: bool, works: list[_Work]) -> UsedInstrument:
    return UsedInstrument(
        instrument.name,
        instrument.serial,
        "not calibrated" if certificate is None else "overdue" if overdue else "valid",
        certificate,
        tuple(dict.fromkeys(use for work in works for use in work.uses)),
        tuple(dict.fromkeys(work.purpose for work in works)),
    )


def _doubt(used: UsedInstrument, works: Sequence[_Work]) -> Finding | None:
    last = max((work.day for work in works if work.day), default=None)
    if used.certificate is None and last is None:
        message = f"The day of the test is not known, so no calibration of {used.name} can be assigned to it."
        return Finding("calibration-missing", "warning", message, keys=("tested",))
    if used.certificate is None:
        return Finding("calibration-missing", "warning", f"{used.name} had no calibration when it was used on {last}.")
    if used.status == "overdue":
        message = (
            f"The calibration of {used.name} was due on {used.certificate.due}, and it was used on {last}. "
            "The uncertainty is that of the expired certificate."
        )
        return Finding("calibration-overdue", "warning", message)
    return None


def _unrecognised(work: _Work, candidates: Sequence[Instrument]) -> Finding:
    serial = work.measurement.facts.get("serial") if work.measurement else None
    if candidates:
        which = f"It could be {' or '.join(each.name for each in candidates)}."
    else:
        which = f"None is registered with its serial number, {serial}." if serial else "None is registered for it."
    return Finding(
        "equipment-unknown", "warning", f"The {work.kind} that was used for {work.purpose} is not known. {which}"
    )


def _row(used: UsedInstrument) -> dict[str, Cell]:
    certificate = used.certificate
    return {
        "instrument": used.name,
        "serial": used.serial,
        "used_for": ", ".join(used.purposes),
        "certificate": certificate.certificate if certificate else None,
        "calibrated": str(certificate.date) if certificate else None,
        "due": str(certificate.due) if certificate and certificate.due else None,
        "status": used.status,
    }

"""Whether two tests were made alike, and whether they belong to one customer."""

import hashlib
import math
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

from labsys.sheet import Sheet
from storage.results import Result

_SAME_CONDITION = 0.05
_SAME_TYPED_TEMPERATURE = 5.0
# A logged temperature includes the heat of friction, which differs between true replicates.
_SAME_LOGGED_TEMPERATURE = 12.0
_SAME_HUMIDITY = 20.0
_ROOM = (10.0, 40.0)
_AIR = "air|ambient|ambient air|lab air|laboratory air|room air|luft|raumluft|aire|aria|gaiss|powietrze|воздух"
_DRY = "dry|none|no|unlubricated|-|trocken|ohne|kein|keiner|sec|aucun|seco|secco|nessuno|ninguno|sauss|сухое"
_USUAL = {"atmosphere": set(_AIR.split("|")), "lubricant": set(_DRY.split("|"))}


def plain(text: str | None) -> str:
    """Text as it is compared: in one letter case and one spacing."""
    return " ".join(unicodedata.normalize("NFKC", text or "").casefold().split())


def series_key(sheet: Sheet) -> str | None:
    """What the samples that may be pooled have in common. Two customers' series of one name have different keys."""
    if not sheet.series:
        return None
    return hashlib.sha256(ascii((plain(sheet.customer), plain(sheet.series))).encode()).hexdigest()


def setting_of(sheet: Sheet) -> dict[str, Any]:
    """What bears on likeness and is no quantity. Air and the lack of a lubricant go without saying."""
    surroundings = {name: plain(getattr(sheet.environment, name)) for name in _USUAL}
    return {
        "customer": plain(sheet.customer),
        **{name: "" if text in _USUAL[name] else text for name, text in surroundings.items()},
        "coating": [plain(sheet.specimen.coating), plain(sheet.counterbody.coating)],
        "shape": sheet.rider.shape,
        "diameter": sheet.rider.diameter,
    }


def same_customer(own: Result, other: Result) -> bool:
    """A sample without a customer may be anybody's, so it goes only with others that have none."""
    return bool(_setting(own)["customer"] == _setting(other)["customer"])


def differences(own: Result, other: Result) -> Iterator[str]:
    """The names of what differs between two tests, the customer aside.

    A condition that only one of them states is no evidence, unless it is unusual, such as heat or a lubricant.
    """
    mine, theirs = _setting(own), _setting(other)
    materials = zip(("material", "counterbody"), own.method["materials"], other.method["materials"], strict=True)
    for body, first, second in materials:
        if first and second and first != second:
            yield body
    yield from (name for name in ("coating", "atmosphere", "lubricant") if mine[name] != theirs[name])
    if _unlike(mine["diameter"], theirs["diameter"]) or len({mine["shape"], theirs["shape"]} - {None}) > 1:
        yield "counterbody geometry"
    yield from (name for name in ("load", "pressure", "speed", "stroke") if _unlike(own.value(name), other.value(name)))
    if any(a.value("stroke") and b.value("track_radius") for a, b in ((own, other), (other, own))):
        yield "motion"
    if _temperatures_differ(own, other):
        yield "temperature"
    humidities = [value for each in (own, other) if (value := each.value("humidity")) is not None]
    if len(humidities) == 2 and abs(humidities[0] - humidities[1]) > _SAME_HUMIDITY:
        yield "humidity"


def _setting(result: Result) -> Mapping[str, Any]:
    return result.method.get("setting") or setting_of(Sheet())


def _unlike(first: float | None, second: float | None) -> bool:
    return bool(first and second and not math.isclose(first, second, rel_tol=_SAME_CONDITION))


def _temperatures_differ(own: Result, other: Result) -> bool:
    stated = [each["temperature"] for each in (own, other) if each.value("temperature") is not None]
    values = [each.value or 0.0 for each in stated]
    if len(values) < 2:
        return any(not _ROOM[0] <= value <= _ROOM[1] for value in values)
    allowed = _SAME_TYPED_TEMPERATURE if all(each.is_typed for each in stated) else _SAME_LOGGED_TEMPERATURE
    return abs(values[0] - values[1]) > max(allowed, 0.02 * max(values))

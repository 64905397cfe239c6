"""What a log says of the bodies and their surroundings, under the sample sheet's keys."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from importers import units
from importers.findings import Finding
from importers.measurements import FrictionLog
from importers.text import cells

_LONGEST = 200
_BLANK = {"", "na", "unknown", "manuallyremoved"}
_COUNTERBODY = ("staticpartner", "counterbody", "counterpart", "gegenkorper", "gegenkörper", "ball", "kugel")
_SPECIMEN = ("sample", "specimen", "probe", "disc", "disk")
_OF_A_BODY = {
    "material": ("substrate", "material", "werkstoff"),
    "coating": ("coating", "beschichtung"),
    "preparation": ("cleaning", "preparation", "reinigung"),
}
_TEXTS = {
    "operator": ("operator", "operador", "opérateur", "bediener", "prüfer"),
    "customer": ("customer", "kunde", "cliente", "client"),
    "order": ("order", "order number", "auftrag", "auftragsnummer"),
    "environment.atmosphere": ("atmosphere", "atmosphäre", "atmosfera", "atmósfera", "atmosphère"),
    "environment.lubricant": ("lubricant", "lubricant name", "schmierstoff", "lubricante", "lubrifiant", "liquid"),
    "specimen.material": ("specimen material", "sample material", "disc material", "disk material"),
    "specimen.preparation": ("cleaning",),
    "counterbody.material": ("ball material", "counterbody material", "kugelwerkstoff"),
}
_BALL_DIAMETERS = ("ball diameter", "ball dia", "kugeldurchmesser", "diametro bolilla", "diamètre bille")
_TEMPERATURES = ("temperature", "test temperature", "temp", "temperatur", "temperatura", "température")
_ROOM_TEMPERATURES = ("ambient temperature", "room temperature")
_HUMIDITIES = ("humidity", "relative humidity", "rh", "luftfeuchte", "luftfeuchtigkeit", "humedad", "humidité")
# The column nearest to the contact comes first. An oven's or a heater's own temperature is never the test's.
_TEMPERATURE_COLUMNS = (
    r"(sample|specimen|proben?|disc|disk).*temp.*|temp.*(sample|specimen)",
    r"pot.*temp.*",
    r"(lube|oil|öl).*temp.*",
    r"(ambient|room|chamber|air|test)?temp(erature?|eratura|érature)?1?",
)
_HUMIDITY_COLUMNS = (r"(relative?)?(humidity|luftfeuchte|feuchte|humedad|humidité)|rh",)
_STARTS_AT = re.compile(r"automatic start (\d{1,4}(?:[.,]\d{1,3})?) ?\[°C\]", re.IGNORECASE)
_SAME_TEMPERATURE = 10


def stated_record(log: FrictionLog) -> dict[str, str]:
    """Each value as it would be typed in the sheet."""
    record = {**dict(_texts(dict(log.header))), **dict(_ball(dict(log.header)))}
    temperature, humidity = _temperature(log), _humidity(log)
    if temperature is not None:
        record["environment.temperature"] = f"{temperature:.1f} °C"
    if humidity is not None:
        record["environment.humidity"] = f"{humidity:.0f} %"
    return record


def serial_number(header: Mapping[str, str]) -> str:
    return _filled(cells.look_up(dict(header), "serial number", "serial no", "serial", "seriennummer"))


def record_doubts(log: FrictionLog) -> Iterator[Finding]:
    """Where the log gives two temperatures for the test."""
    taken = _temperature(log)
    starts = next((match for name in log.header if (match := _STARTS_AT.search(name))), None)
    other = cells.number(starts[1]) if starts else _stated_temperature(log, _TEMPERATURES)
    if taken is not None and other is not None and _contradicts(other, taken):
        where = "says that the test starts at" if starts else "states"
        message = f"The test's temperature is taken as {taken:.0f} °C, but the log's header {where} {other:.0f} °C."
        yield Finding("temperature-unclear", "warning", message)


def _texts(header: dict[str, str]) -> Iterator[tuple[str, str]]:
    general = {name: value for name, value in header.items() if _section(name) not in (*_COUNTERBODY, *_SPECIMEN)}
    for key, names in _TEXTS.items():
        if text := _filled(cells.look_up(general, *names)):
            yield key, text
    for body, titles in (("specimen", _SPECIMEN), ("counterbody", _COUNTERBODY)):
        for key, names in _OF_A_BODY.items():
            if text := _filled(cells.look_up(_under(header, titles), *names)):
                cleaned = key == "preparation" and not cells.look_up(_under(header, titles), "preparation")
                yield f"{body}.{key}", f"Cleaning: {text}" if cleaned else text


def _ball(header: dict[str, str]) -> Iterator[tuple[str, str]]:
    partner = _under(header, _COUNTERBODY)
    diameter = cells.stated_quantity(header, units.LENGTH, *_BALL_DIAMETERS)
    is_ball = cells.key(cells.look_up(partner, "geometry", "shape")) in ("ball", "kugel", "bille", "sphere")
    if is_ball:
        diameter = cells.stated_quantity(partner, units.LENGTH, "dimension", "diameter") or diameter
    if is_ball or diameter:
        yield "counterbody.shape", "ball"
    if diameter:
        yield "counterbody.diameter", f"{diameter:g} µm"


def _temperature(log: FrictionLog) -> float | None:
    """The header's, unless a column shows that the test ran at another."""
    stated, logged = _stated_temperature(log, _TEMPERATURES + _ROOM_TEMPERATURES), None
    if column := _column(log, _TEMPERATURE_COLUMNS):
        logged = _plausible(units.celsius(*column), -273, 1500)
    if stated is None or (logged is not None and _contradicts(stated, logged)):
        return logged
    return stated


def _contradicts(other: float, temperature: float) -> bool:
    return abs(temperature - other) > max(_SAME_TEMPERATURE, 0.1 * abs(temperature))


def _stated_temperature(log: FrictionLog, names: tuple[str, ...]) -> float | None:
    value, unit = cells.quantity(cells.look_up(dict(log.header), *names))
    return None if value is None else _plausible(units.celsius(value, unit), -273, 1500)


def _humidity(log: FrictionLog) -> float | None:
    """A column is a measurement, while the header's figure is typed, and often left as it was."""
    column = _column(log, _HUMIDITY_COLUMNS)
    value, unit = column if column and column[0] else cells.quantity(cells.look_up(dict(log.header), *_HUMIDITIES))
    return _plausible(value, 0, 100) if value and ("%" in unit or (not unit and value > 1)) else None


def _column(log: FrictionLog, patterns: tuple[str, ...]) -> tuple[float, str] | None:
    """The median and unit of the first channel that a pattern names. A channel of zeros has no sensor."""
    for pattern in patterns:
        for name, channel in log.channels.items():
            if re.fullmatch(pattern, cells.key(name[:60])):
                values = channel.values[np.isfinite(channel.values)]
                if values.any():
                    return float(np.median(values)), channel.unit
    return None


def _plausible(value: float | None, least: float, most: float) -> float | None:
    return value if value is not None and least <= value <= most else None


def _under(header: dict[str, str], titles: tuple[str, ...]) -> dict[str, str]:
    return {name: value for name, value in header.items() if _section(name) in titles}


def _section(name: str) -> str:
    return cells.key(name.rpartition(" / ")[0])


def _filled(text: str) -> str:
    return "" if cells.key(text) in _BLANK else text.strip()[:_LONGEST]

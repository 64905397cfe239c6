"""The measured life, carried to the conditions of service."""

import math
from collections.abc import Mapping
from dataclasses import replace

from labsys.analysis.models import MODELS
from labsys.analysis.models.inputs import Case, varied
from labsys.analysis.models.missing import listed
from labsys.analysis.sample.conditions import number
from labsys.analysis.sample.counted import speed_keys
from labsys.analysis.sample.growth import Growth
from labsys.analysis.sample.life import LIVES, Duty, extrapolation, life_quantities, without_life
from labsys.analysis.sample.notes import Notes
from labsys.sheet import Sheet
from labsys.undefined import Undefined
from storage.results import Quantity, Reason, explained
from storage.vocabulary.origins import Origin

_SAME_CONDITION = 0.01
_TITLES = {"archard": "Archard's model", **{name: model.title for name, model in MODELS.items()}}
# In these two only the pressure's power is left in a ratio, so they need no other input.
_PRESSURE_POWERS = {"archard": 1, "springis": 2}


def service_life(
    growth: Growth | None, sheet: Sheet, known: Mapping[str, Quantity], case: Case, notes: Notes
) -> tuple[dict[str, Quantity], Duty | None]:
    """`life` is that in service. Where service differs from the test, `test_life` is that at the test's conditions."""
    allowable, test_speed = sheet.service.allowable_wear, number(known, "speed")
    if growth is None:
        return without_life(known["wear_intensity"].why), None
    if allowable is None:
        unasked = sheet.service.required_life is None
        return without_life(notes.need("the life", ["service.allowable_wear"], "info", optional=unasked)), None
    quantities = extrapolation(growth, allowable, notes)
    tested = Duty(allowable, test_speed)
    try:
        duty: Duty | None = _duty(tested, sheet, case, notes)
    except Undefined as reason:
        duty, quantities = None, quantities | without_life(str(reason))
    if duty:
        no_speed = "" if duty.speed else notes.need("the life in hours", speed_keys(sheet))
        source = Origin.CARRIED.detailed(_TITLES[duty.model]) if duty.model else None
        quantities |= {name: replace(q, source=source) for name, q in life_quantities(growth, duty, no_speed).items()}
    if duty != tested:
        in_test = life_quantities(growth, tested)
        quantities |= {f"test_{name}": in_test[name] for name in LIVES}
        quantities |= {
            f"service_{n}": given for n in ("pressure", "speed") if (given := case.inputs.get(f"service.{n}"))
        }
    return quantities, duty


def _duty(tested: Duty, sheet: Sheet, case: Case, notes: Notes) -> Duty:
    service, test_pressure = sheet.service, case.values.get("test.pressure")
    duty = replace(tested, speed=service.speed or tested.speed)
    if service.speed and tested.speed and not math.isclose(service.speed, tested.speed, rel_tol=_SAME_CONDITION):
        message = (
            f"The life is for {service.speed:.4g} m/s in service, and the test ran at {tested.speed:.4g} m/s. As in "
            "Archard's, Bulaha's and Spriņģis's models, wear per metre is taken not to depend on speed; heating can "
            "make that untrue."
        )
        notes.add("service-speed", "info" if service.speed < tested.speed else "warning", message)
    if service.pressure is None:
        return duty
    if test_pressure is None:
        raise Undefined(notes.need("carrying the measured wear to the pressure in service", ["test.pressure"]))
    if math.isclose(service.pressure, test_pressure, rel_tol=_SAME_CONDITION):
        return duty
    model, ratio = _wear_ratio(service.pressure, test_pressure, service.model, case, notes)
    return replace(duty, wear_ratio=ratio, model=model)


def _wear_ratio(pressure: float, tested: float, chosen: str | None, case: Case, notes: Notes) -> tuple[str, float]:
    """By the chosen model, else by the one that gives the most wear."""
    if not 1e-6 < pressure / tested < 1e6:
        raise Undefined("the pressures of test and service are too far apart; check their units")
    ratios = {name: (pressure / tested) ** power for name, power in _PRESSURE_POWERS.items()}
    try:
        bulaha, values = MODELS["bulaha"], case.values
        ratios["bulaha"] = (
            bulaha.wear(varied(values, "test.pressure", pressure)).intensity / bulaha.wear(values).intensity
        )
    except Undefined as reason:
        if chosen == "bulaha":
            lead, why = "Bulaha's model cannot carry the measured wear to service", Quantity.undefined(str(reason)).why
            notes.findings.append(explained("service-out-of-reach", lead, why))
            raise Undefined(Reason.of(f"{lead}: {why.cause or 'an input is missing'}", advice=why.advice)) from None
    name = chosen or max(ratios, key=lambda name: ratios[name])
    others = listed([f"{_TITLES[other]} gives {ratio:.3g}" for other, ratio in ratios.items() if other != name])
    message = (
        f"The life is for {pressure:.4g} MPa in service, and the test ran at {tested:.4g} MPa. The measured steady "
        f"wear is multiplied by {ratios[name]:.3g}, following {_TITLES[name]}"
        f"{'' if chosen else ', the least favourable'}; {others}. Running-in is taken as in the test. The interval "
        "does not include the error of this step."
    )
    notes.add("service-by-model", "warning", message)
    return name, ratios[name]

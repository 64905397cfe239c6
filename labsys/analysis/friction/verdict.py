"""Running-in, steady friction and later transitions of a curve, with its plot."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from importers.findings import Finding
from importers.measurements import TimeUnit
from labsys.analysis.friction.curve import Curve
from labsys.undefined import Undefined
from labsys.wear.friction.settling import (
    BAND,
    LASTING,
    Plateau,
    Smoothed,
    earlier_level,
    find_plateau,
    past_the_tail,
    smoothed,
    steady_mean,
)
from storage.plots import Band, Layer, Line, Mark, Plot
from storage.results import Quantity, Reason, Result
from storage.vocabulary.origins import Origin
from storage.vocabulary.quantities import units_of

NO_DISTANCE = Reason.of("the log gives neither distance nor speed", advice="add speed under [test] in the sheet")
_FEWEST_STEADY = 5
_PLURALS = {"s": "s", "cycle": "cycles", "m": "m"}
_UNITS = units_of(("mu_steady", "running_in_time", "running_in_distance"))


def unsettled(reason: str) -> dict[str, Quantity]:
    return {name: Quantity.undefined(reason, unit) for name, unit in _UNITS.items()}


def judge(
    curve: Curve,
    breaks: Sequence[int] = (),
    changing: str = "",
    too_short: str = "",
    settled_at: float | None = None,
    unit: TimeUnit = "s",
) -> Result:
    """`breaks` are the points at which a new step or log starts. `changing` names conditions that do not hold still.

    `too_short` is the reason, if the log is known to be too short to show running-in. `settled_at` is the time at
    which a person has put the end of running-in. `unit` is what the curve's time counts.
    """
    smooth = smoothed(curve.mu)
    plateau = None
    if settled_at is not None and not changing:
        plateau = _from_then_on(curve, smooth, settled_at)
        quantities, findings = _as_set(curve, smooth, plateau, settled_at, unit)
    elif changing:
        reason = f"the {changing} changes during the test, so no single steady value describes it"
        quantities, findings = unsettled(reason), [Finding("conditions-vary", "info", f"T{reason[1:]}.")]
    else:
        try:
            if too_short:
                raise Undefined(f"not reached: {too_short}")
            plateau = find_plateau(curve.mu, smooth)
            quantities = _settled(curve, plateau, past_the_tail(smooth, plateau))
            findings = [*_afterwards(curve, smooth, plateau, unit), *_transition(curve, smooth, plateau, unit)]
        except Undefined as why:
            quantities = unsettled(str(why))
            findings = [Finding("running-in-not-reached", "warning", f"The end of running-in was {why}.")]
    final = curve.part(slice(-max(len(curve.mu) // 10, 1), None))
    quantities |= {"mu_sliding": Quantity(curve.mean()), "mu_final": Quantity(final.mean())}
    method = {"band": plateau.band / plateau.level if plateau and plateau.level else BAND, "lasting": LASTING}
    is_set = settled_at is not None and not changing
    plot = _plot(curve, smooth, plateau, breaks, is_set, unit)
    return Result(
        quantities, tuple(findings), method | ({"running_in_set": True} if is_set else {}), plots={"friction": plot}
    )


def time_set(curve: Curve, distance: float | None, time: float | None) -> tuple[float | None, list[Finding]]:
    """The time at which a person has put the end of running-in, or else why that cannot be used."""
    if distance is not None and not curve.has_distance:
        problem = "the log has no distances"
    else:
        if distance is not None:
            time = float(np.interp(distance, np.maximum.accumulate(curve.distance), curve.time))
        if time is None or np.count_nonzero(curve.time >= time) >= _FEWEST_STEADY:
            return time, []
        problem = "hardly any sliding was logged after it"
    message = f"The end of running-in that was set is not used, because {problem}."
    return None, [Finding("running-in-set-unusable", "warning", message)]


def _from_then_on(curve: Curve, smooth: Smoothed, time: float) -> Plateau:
    """To the end of the log, or to a later transition that the search finds."""
    start, stop = min(int(np.searchsorted(curve.time, time)), len(curve.mu) - 1), len(curve.mu)
    with suppress(Undefined):
        found = find_plateau(curve.mu, smooth)
        stop = found.stop if found.stop >= start + _FEWEST_STEADY else stop
    level = curve.part(slice(start, stop)).mean()
    return Plateau(start, stop, level, smooth.band(level))


def _as_set(
    curve: Curve, smooth: Smoothed, plateau: Plateau, time: float, unit: TimeUnit
) -> tuple[dict[str, Quantity], list[Finding]]:
    steady = slice(plateau.start, plateau.stop)
    quantities = _settled(curve, plateau, steady)
    quantities["running_in_time"] = Quantity(time, "s", source=Origin.ARGUMENT)
    if curve.has_distance:
        distance = float(f"{np.interp(time, curve.time, curve.distance):.12g}")
        quantities["running_in_distance"] = Quantity(distance, "m", source=Origin.ARGUMENT)
    message = f"The end of running-in was set by hand, at {time:.4g} {_PLURALS[unit]}."
    message += " Steady friction is the mean from there on."
    wanders = np.mean(np.abs(smooth.values[steady] - plateau.level) > plateau.band) > 0.25
    message += " Friction does not hold steady there." if wanders else ""
    findings = [Finding("running-in-set", "warning" if wanders else "info", message)]
    return quantities, [*findings, *_transition(curve, smooth, plateau, unit)]


def _settled(curve: Curve, plateau: Plateau, averaged: slice) -> dict[str, Quantity]:
    steady = curve.part(averaged)
    mean, margin = steady_mean(steady.mu, steady.seconds)
    distance = (
        Quantity(curve.distance[plateau.start], "m") if curve.has_distance else Quantity.undefined(NO_DISTANCE, "m")
    )
    return {
        "mu_steady": Quantity(mean, "", max(mean - margin, 0.0), mean + margin),
        "running_in_time": Quantity(curve.time[plateau.start], "s"),
        "running_in_distance": distance,
    }


def _afterwards(curve: Curve, smooth: Smoothed, plateau: Plateau, unit: TimeUnit) -> Iterator[Finding]:
    if plateau.start == 0:
        yield Finding("no-running-in", "info", "Friction is steady from the start of the log.")
    if (earlier := earlier_level(smooth, plateau)) is not None:
        message = (
            f"Friction holds at about {earlier:.3g} before it settles at {plateau.level:.3g}, from "
            f"{curve.time[plateau.start]:.0f} {_PLURALS[unit]} on. "
            "This is taken as running-in, but if a coating or film failed "
            "there, the steady value describes what lay under it."
        )
        yield Finding("friction-earlier-level", "warning", message)
    if abs(plateau.drift) > plateau.band:
        first, last = plateau.level - plateau.drift / 2, plateau.level + plateau.drift / 2
        message = (
            f"After running-in, friction drifts slowly from {first:.3g} to {last:.3g}. The steady value is the mean."
        )
        yield Finding("friction-drifts", "warning", message)


def _transition(curve: Curve, smooth: Smoothed, plateau: Plateau, unit: TimeUnit) -> Iterator[Finding]:
    if plateau.stop < len(curve.mu):
        later = smooth.values[plateau.stop :]
        extreme = later[np.argmax(np.abs(later - plateau.level))]
        place = f" ({curve.distance[plateau.stop]:.4g} m)" if curve.has_distance and unit != "m" else ""
        yield Finding(
            "friction-transition",
            "warning",
            f"Friction leaves its steady level of {plateau.level:.3g} at {curve.time[plateau.stop]:.0f} "
            f"{_PLURALS[unit]}{place} and "
            f"{'rises' if extreme > plateau.level else 'falls'} to {extreme:.3g}. The steady value holds until then, "
            "and the wear rate may have changed there too.",
        )


def _plot(
    curve: Curve, smooth: Smoothed, plateau: Plateau | None, breaks: Sequence[int], is_set: bool, unit: TimeUnit
) -> Plot:
    x, x_label = (
        (curve.distance, "Sliding distance, m")
        if curve.has_distance
        else (curve.time, "Cycles" if unit == "cycle" else "Time, s")
    )
    layers: list[Layer] = [Line(x, curve.mu, "Logged", "raw"), Line(x, smooth.values, "Smoothed")]
    caption = "Idle rows, stroke reversals and lone spikes are left out."
    if plateau:
        ends, level = x[[plateau.start, plateau.stop - 1]], plateau.level + plateau.drift * np.array([-0.5, 0.5])
        layers.append(Band(ends, level - plateau.band, level + plateau.band, "Steady band"))
        layers.append(Mark("x", float(ends[0]), "End of running-in"))
        found = " Running-in ends where the smoothed curve enters the steady band to stay."
        caption += " The end of running-in was set by hand." if is_set else found
    if len(breaks) <= 30:
        layers += [Mark("x", float(x[at]), "" if number else "Restart", "raw") for number, at in enumerate(breaks)]
    return Plot("Friction", x_label, "Coefficient of friction", tuple(layers), caption)

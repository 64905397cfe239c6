"""The test and its wear, in two sentences."""

from reports.sample.subject import Subject
from reports.text import listed
from reports.writer import Writer
from storage.results import Quantity
from storage.vocabulary.roles import Role

_UM_PER_KM = 1e9
_NO_LUBRICANT = ("dry", "none", "no", "unlubricated")


def conditions_in_words(subject: Subject, writer: Writer, specimen: str = "") -> str:
    """`CW307G was tested against 102Cr6 for 5000 m at 5 N and 0.3 m/s.`"""
    result = subject.result
    if not subject.has_wear and not subject.in_role(Role.FRICTION):
        return ""
    names = ("load", "pressure", "speed", "temperature")
    setting = [writer.setting(result[name]) for name in names if result.value(name) is not None]
    distance = subject.sliding_distance
    counterbody, lubricant = subject.body("counterbody", writer.numbers), subject.typed("environment.lubricant")
    details = [
        f"against {counterbody}" if counterbody else "",
        f"for {writer.setting(Quantity(distance, 'm'))}" if distance else "",
        f"at {listed(setting)}" if setting else "",
    ]
    lubricated = ", dry" if lubricant.casefold() in _NO_LUBRICANT else f", in {lubricant}" if lubricant else ""
    specimen = specimen or subject.body("specimen", writer.numbers) or "The specimen"
    return f"{specimen} was tested {' '.join(filter(None, details))}{lubricated}." if any(details) else ""


def wear_in_words(subject: Subject, writer: Writer) -> str:
    result = subject.result
    if subject.wears_only_counterbody and result.value("counterbody_wear_volume"):
        return f"The counterbody lost {writer.text(result['counterbody_wear_volume'])}."
    who = "This specimen" if subject.replicates else "It"
    total = writer.text(result["linear_wear"]) if (result.value("linear_wear") or 0) > 0 else ""
    if (volume := result.value("wear_volume")) is not None and volume < 0:
        return f"{who} gained {writer.text(Quantity(-volume, 'mm³'))} of material, so its wear is negative."
    if volume is not None and (net := result.value("net_wear_volume")) is not None and net < 0:
        lost, gained = (writer.text(result[name]) for name in ("wear_volume", "pileup_volume"))
        return f"{who} gained more material than it lost: {gained} against {lost}."
    if (intensity := result.value("wear_intensity")) is None or not subject.has_wear_curve:
        if volume is not None:
            return f"{who} lost {writer.text(result['wear_volume'])}{f', a mean depth of {total}' if total else ''}."
        return f"{who} had worn {total} deep by the last checkpoint." if total else ""
    low, high = (
        None if end is None else end * _UM_PER_KM
        for end in (result["wear_intensity"].low, result["wear_intensity"].high)
    )
    rate = f"{writer.text(Quantity(intensity * _UM_PER_KM, 'µm', low, high))} per kilometre"
    overall = (result.method.get("wear_line") or {}).get("includes_running_in")
    in_all = f", {total} in all" if total else ""
    if not overall and result.value("running_in_distance") and result.value("running_in_wear") is not None:
        first = f"{writer.text(result['running_in_wear'])} in the first {writer.setting(result['running_in_distance'])}"
        return f"{who} wore {first} of running-in and then {rate}{in_all}."
    return f"{who} wore {rate}{' on average' if overall else ''}{in_all}."

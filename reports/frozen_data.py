"""The data that is frozen with an issued report, and what differs between two such documents."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from reports.glossary import in_sentence, plain_name, short_name
from reports.house_style import HouseStyle
from reports.rounding import Numbers
from reports.sample.subject import below_sample, without_replicates
from reports.text import counted, listed
from reports.types import Issue, JobRecord
from storage.records import SampleRecord
from storage.results import Quantity

Data = Mapping[str, Any]

_UNCHANGED = "The sample's measured results are unchanged."
_MOST_LISTED = 6
_FOREMOST = ("life", "specific_wear_rate", "wear_intensity", "linear_wear", "mu_steady", "Sa", "Ra")
_LABELS = ("role", "stage", "distance", "position")
OF_CUSTOMER = ("customer", "customer_contact", "order", "job")
_IDENTITY = ("name", "address", "contact", "location", "profilometer", "tribometer", "statement")


def sample_data(record: SampleRecord, style: HouseStyle) -> Data:
    document = {
        "sample": record.sample,
        "lab": {name: getattr(style, name) for name in _IDENTITY},
        **record.result.to_json(),
        "measurements": [measurement.to_json() for measurement in record.measurements],
        "sheet": {each.key: {"value": each.value, "unit": each.unit, "source": each.source} for each in record.sheet},
        "sheet_sha256": record.sheet_sha256,
        "unused": [asdict(file) for file in record.unused],
        "recipes": dict(record.recipes),
        "software": dict(record.software),
    }
    # As it will read back, with lists for tuples, so that it compares equal to an earlier file.
    return json.loads(json.dumps(document))


def job_data(job: JobRecord, style: HouseStyle) -> Data:
    samples = [sample_data(without_replicates(record), style) for record in job.samples]
    return json.loads(json.dumps({"job": job.job, **job.result.to_json(), "samples": samples}))


def data_file(data: Data, issue: Issue) -> bytes:
    report = asdict(issue) | {"issued_on": issue.issued_on.isoformat()}
    return json.dumps({"report": report, **data}, indent=1).encode()


def changes(old: Data, new: Data, numbers: Numbers) -> list[str]:
    """In sentences for the amendment's reader."""
    found = [*_files(old, new), *_sheet(old["sheet"], new["sheet"], numbers), *_decisions(old, new)]
    results = _quantities(old["quantities"], new["quantities"], numbers)
    found.append(_sentence("Results", results) or _UNCHANGED)
    for name, model in new.get("models", {}).items():
        before = old.get("models", {}).get(name, {}).get("quantities", {})
        differing = _quantities(before, model["quantities"], numbers)
        if differing:
            found.append(f"{plain_name(name)}: {differing[0]}.")
    others = {
        "the remarks": _messages(old) != _messages(new),
        "the laboratory's details": old["lab"] != new["lab"],
        "the software or its methods": (old["software"], old["recipes"]) != (new["software"], new["recipes"]),
        **{
            f"the section “{plain_name(name)}”": old.get("parts", {}).get(name) != new.get("parts", {}).get(name)
            for name in dict.fromkeys((*old.get("parts", {}), *new.get("parts", {})))
            if not results
        },
    }
    found.append(_sentence("Also changed", [what for what, differs in others.items() if differs]))
    return list(filter(None, found))


def job_changes(old: Data, new: Data, numbers: Numbers) -> list[str]:
    """In sentences for the amendment's reader. Samples that changed alike share one."""
    if _has_other_customer(old["samples"][0]["sheet"], new["samples"][0]["sheet"]):
        return ["The customer is another, so the two reports are not compared."]
    before, after = ({each["sample"]: each for each in data["samples"]} for data in (old, new))
    # A sample that has left may have turned out to be another customer's.
    gone = sum(name not in after for name in before)
    found = [_sentence("Specimens added", [name for name in after if name not in before])]
    found.append(f"The job has lost {counted(gone, 'specimen')}." if gone else "")
    alike: dict[str, list[str]] = {}
    for name in (name for name in after if name in before):
        for text in changes(before[name], after[name], numbers):
            if text != _UNCHANGED:
                alike.setdefault(text, []).append(name)
    said = [
        f"For {'all specimens' if len(names) == len(after) else listed(names)}: {in_sentence(text)}"
        for text, names in alike.items()
    ]
    found += [*said[:_MOST_LISTED], f"There are {len(said) - _MOST_LISTED} more changes." * (len(said) > _MOST_LISTED)]
    was, now = (data["parts"]["series"].get("parts", {}) for data in (old, new))
    means = {
        label: _quantities(was.get(label, {}).get("quantities", {}), now[label]["quantities"], numbers) for label in now
    }
    moved = [_sentence(f"Means of {label}", differing, 3) for label, differing in means.items() if differing]
    return list(filter(None, [*found, *(moved or ["The means of the series are unchanged."])]))


def _has_other_customer(old: Data, new: Data) -> bool:
    was, now = (str(sheet.get("customer", {}).get("value", "")).casefold().split() for sheet in (old, new))
    return bool(was) and was != now


def _files(old: Data, new: Data) -> Iterator[str]:
    before, after = ({below_sample(each["path"]): each for each in data["measurements"]} for data in (old, new))
    kept = [name for name in after if name in before]
    yield _sentence("Files added", [name for name in after if name not in before])
    yield _sentence("Files no longer used", [name for name in before if name not in after])
    yield _sentence("Files replaced", [name for name in kept if before[name]["sha256"] != after[name]["sha256"]])
    relabelled = [name for name in kept if any(before[name][label] != after[name][label] for label in _LABELS)]
    yield _sentence("Files used differently", relabelled)


def _sheet(old: Data, new: Data, numbers: Numbers) -> Iterator[str]:
    def text(entry: Data | None) -> str:
        if entry is None:
            return "not given"
        value = entry["value"]
        return f"“{numbers.cell(value)}”" if isinstance(value, str | bool) else numbers.typed(value, entry["unit"])

    keys = [key for key in dict.fromkeys((*old, *new)) if not key.startswith("custom.")]
    if _has_other_customer(old, new):  # The new customer is not told of the old one.
        keys = [key for key in keys if key not in OF_CUSTOMER]
        yield "The customer's details are corrected."
    values = ((key, text(old.get(key)), text(new.get(key))) for key in keys)
    differing = [f"{in_sentence(plain_name(key))} from {was} to {now}" for key, was, now in values if was != now]
    yield _sentence("Sample sheet", differing)


def _decisions(old: Data, new: Data) -> Iterator[str]:
    def decided(data: Data) -> dict[str, str]:
        table = data.get("parts", {}).get("conformity", {}).get("tables", {}).get("decisions", {})
        return {row["quantity"]: row["decision"] for row in table.get("rows", ())}

    before, after = decided(old), decided(new)
    pairs = ((name, before.get(name, "no limit"), after.get(name, "no limit")) for name in {**before, **after})
    differing = [f"{in_sentence(short_name(name))} from {was} to {now}" for name, was, now in pairs if was != now]
    yield _sentence("Conformity", differing, most=len(differing))


def _quantities(old: Data, new: Data, numbers: Numbers) -> list[str]:
    """Those that print differently, the most telling first."""
    differing = []
    for name in dict.fromkeys((*_FOREMOST, *new, *old)):
        was, now = (numbers.quantity(Quantity(**side.get(name, {"value": None}))) for side in (old, new))
        label = in_sentence(short_name(name))
        known_before, known_now = (side.get(name, {}).get("value") is not None for side in (old, new))
        if known_before != known_now:
            differing.append(f"{label} now {now.with_unit}" if known_now else f"{label} no longer given")
        elif known_now and was.value != now.value:
            differing.append(f"{label} from {was.with_unit} to {now.with_unit}")
        elif was.interval != now.interval:
            differing.append(f"the interval of {label}")
    return differing


def _messages(data: Data) -> set[str]:
    return {finding["message"] for result in (data, *data["measurements"]) for finding in result["findings"]}


def _sentence(subject: str, items: Sequence[str], most: int = _MOST_LISTED) -> str:
    if len(items) > most:
        items = [*items[: most - 1], counted(len(items) - most + 1, "other")]
    return f"{subject}: {listed(items)}." if items else ""

"""A job's further pages: its conditions, each specimen's results, and the figures of each series."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from reports.comparison.groups import answer, method_note, quantity_of, written_p
from reports.comparison.plots import overlay
from reports.customer import told_reason
from reports.document import Block, Kind, Paragraph
from reports.glossary import in_sentence, plain_name, short_name
from reports.grids import grid
from reports.job.subject import Job
from reports.rounding import NO_VALUE
from reports.sample import equipment, measured, method, texture
from reports.sample.subject import Subject
from reports.text import sentence
from reports.writer import Titled, Writer, heading, section
from storage.results import Cell, Quantity, Result

_MOST_SERIES_DRAWN = 8
_FURTHER_WEAR = ("wear_volume", "linear_wear", "counterbody_wear_volume")
_ITEM = {"Material": "specimen.material", "Coating": "specimen.coating", "Counterbody": "counterbody.material"}


def conditions(job: Job, writer: Writer) -> list[Block]:
    """Those that all share, then those that differ."""
    own = {name: _conditions(subject, writer) for name, subject in job.specimens.items()}
    labels = list(dict.fromkeys(label for rows in own.values() for label in rows))
    shared = [label for label in labels if len({rows.get(label, ("",))[0] for rows in own.values()}) == 1]
    common = []
    for label in shared:
        origins = dict.fromkeys(rows[label][1] for rows in own.values())
        common.append((label, next(iter(own.values()))[label][0], " or ".join(filter(None, origins))))
    differing = [label for label in labels if label not in shared]
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, rows in own.items():
        alike.setdefault(tuple(rows.get(label, (NO_VALUE,))[0] for label in differing), []).append(name)
    rest = [(job.whose(names) if len(names) <= 3 else ", ".join(names), *cells) for cells, names in alike.items()]
    deviations: dict[str, list[str]] = {}
    for name, subject in job.specimens.items():
        deviations.setdefault(subject.typed("deviations"), []).append(name)
    departed = " ".join(f"For {job.whose(names)}: {sentence(text)}" for text, names in deviations.items() if text)
    return [
        *method.conditions_table(common, "" if differing else method.SUPPLIED),
        *(grid(["Specimens", *differing], rest, "What differs", method.SUPPLIED) if differing else []),
        *([Paragraph(departed, "Deviations from the method.")] if departed else []),
        *equipment.instruments(job.subjects, writer, "normal"),
        *equipment.uncertainty(job.subjects, writer, "normal"),
        *(_budgets(job, writer) if job.prints("budget") else []),
    ]


def _budgets(job: Job, writer: Writer) -> list[Block]:
    """For each headline result, of the series' means. A series of one has its specimen's."""
    blocks: list[Block] = []
    for name in job.headlines:
        columns = []
        for label, series in job.series.items():
            first, *others = job.members(label)
            if table := (series if others else first.result).parts.get("budget", Result()).tables.get(name):
                columns.append((label, table))
        blocks += equipment.budgets(columns, writer, f"Uncertainty budget: {in_sentence(plain_name(name))}")
    return blocks


def _conditions(subject: Subject, writer: Writer) -> dict[str, tuple[str, str]]:
    sources = {entry.key: writer.origin(entry.source) for entry in subject.record.sheet}
    rows = {label: (subject.typed(key), sources[key]) for label, key in _ITEM.items() if subject.typed(key)}
    if distance := subject.sliding_distance:
        rows["Sliding distance"] = writer.setting(Quantity(distance, "m")), ""
    return rows | {label: (value, origin) for label, value, origin in method.conditions(subject, writer)}


def results(job: Job, writer: Writer) -> list[Block]:
    sliding = [name for name in job.headlines if name not in job.texture_names]
    gain = measured.GAIN if any(map(measured.has_gain, job.subjects)) else ()
    further = [name for name in (*_FURTHER_WEAR, *gain, "running_in_distance") if name not in sliding]
    explained = max(map(measured.how_wear_is_found, job.subjects), key=len)
    blocks = [
        *_table(job, sliding, writer, "", with_intervals=True),
        *(_table(job, further, writer, explained) if job.prints("wear") else []),
        *(_texture(job, writer) if job.prints("texture") else []),
    ]
    return section("Results of each specimen", blocks)


def _texture(job: Job, writer: Writer) -> list[Block]:
    scans = [scan for subject in job.subjects for scan in texture.scans_in_force(subject)]
    table = _table(job, job.texture_names, writer, "", title=texture.stage_title(scans) if scans else "Texture")
    return [*table, *texture.evaluation(scans, writer.numbers)] if table else []


def _table(
    job: Job, names: Sequence[str], writer: Writer, note: str, *, title: str = "", with_intervals: bool = False
) -> list[Block]:
    headings: list[str | tuple[str, Kind]] = ["Specimen"]
    columns = [list(job.specimens)]
    reasons: dict[tuple[str, str], list[str]] = {}
    for name in names:
        own = [{**each.part("friction").quantities, **each.result.quantities}.get(name) for each in job.subjects]
        if known := next((each for each in own if each and each.value is not None), None):
            rounded = [writer.numbers.quantity(each or Quantity(None)) for each in own]
            headings.append((heading(short_name(name), known.unit), "number"))
            columns.append(
                [each.value + "\u00a0†" * bool(q and q.is_typed) for each, q in zip(rounded, own, strict=True)]
            )
            if with_intervals:
                headings.append(writer.interval_name(name))
                columns.append([each.interval for each in rounded])
            for sample, each in zip(job.specimens, own, strict=True):
                if with_intervals and each and each.value is None:
                    reason = writer.numbers.prose(told_reason(each)).rstrip(".")
                    reasons.setdefault((plain_name(name), reason), []).append(sample)
    notes = [note, *(f"{label} of {job.whose(names)}: {reason}." for (label, reason), names in reasons.items())]
    notes += ["†\u00a0Supplied, and not measured."] * any("†" in cell for column in columns[1:] for cell in column)
    rows = [row for row in zip(*columns, strict=True) if with_intervals or set(row[1:]) != {NO_VALUE}]
    return [*grid(headings, rows, title, " ".join(filter(None, notes)))] if columns[1:] else []


def differences(job: Job, writer: Writer) -> list[Block]:
    rows = []
    for name, compared in job.comparisons.items():
        is_ratio = compared.method["scale"] == "ratio"
        for row in compared.tables["differences"].rows:
            a, b, contrast = _greater_first(row, is_ratio)
            rounded = writer.numbers.quantity(replace(contrast, unit="" if is_ratio else compared.method["unit"]))
            pair = f"{a} {'over' if is_ratio else 'less'} {b}"
            p = written_p(row["p"], writer.numbers)
            rows.append((short_name(name), pair, rounded.with_unit, rounded.interval, p, answer(row)))
    if not rows:
        return []
    headings: list[str | tuple[str, Kind]] = ["Quantity", "Series", ("Value", "number"), "95 % interval"]
    has_ratios = any(compared.method["scale"] == "ratio" for compared in job.comparisons.values())
    note = "A ratio is that of the geometric means, since wear scatters by factors. " * has_ratios
    note += method_note(replace(next(iter(job.comparisons.values())), method={"scale": "difference"}))
    table = grid([*headings, ("p", "number"), "They differ"], rows, note=writer.numbers.prose(note))
    doubts = [finding for compared in job.comparisons.values() for finding in compared.findings]
    return section("Differences between the series", [*table, *writer.notes(doubts)])


def _greater_first(pair: Mapping[str, Cell], is_ratio: bool) -> tuple[Cell, Cell, Quantity]:
    """As the first page words it."""
    contrast = quantity_of(pair)
    if (contrast.value or 0) >= is_ratio:
        return pair["a"], pair["b"], contrast
    value, high, low = (
        None if end is None or (is_ratio and not end) else 1 / end if is_ratio else -end
        for end in (contrast.value, contrast.low, contrast.high)
    )
    return pair["b"], pair["a"], Quantity(value, "", low, high)


def figures(job: Job, writer: Writer) -> list[Block]:
    """For each series its friction beside its wear. Without sliding, one scan stands for the series."""
    rows = [_of_series(job, label, writer) for label in list(job.series)[:_MOST_SERIES_DRAWN]]
    blocks = writer.figures([plot for row in rows for plot in row], height=128)
    if blocks and len(job.series) > _MOST_SERIES_DRAWN:
        blocks.append(
            Paragraph(f"The first {_MOST_SERIES_DRAWN} of the {len(job.series)} series are drawn.", size="small")
        )
    return section("Figures", blocks)


def _of_series(job: Job, label: str, writer: Writer) -> list[Titled]:
    members = {subject.record.sample: subject for subject in job.members(label)}
    friction = {name: plot for name, each in members.items() if (plot := each.part("friction").plots.get("friction"))}
    curves = {name: each.result.plots["wear_curve"] for name, each in members.items() if each.has_wear_curve}
    plots = []
    for section_name, drawn, caption in (("friction", friction, "Smoothed."), ("wear", curves, "Checkpoints' means.")):
        if drawn and job.prints(section_name):
            only = members[next(iter(drawn))].wear_curve if drawn is curves else next(iter(drawn.values()))
            together = overlay(drawn, caption, list(members))
            plots.append((together, label) if together else (only, next(iter(drawn))))
    tracks = [(track, each) for each in members.values() for track in measured.drawn_tracks(each)]
    if tracks and not curves and job.prints("wear"):
        typical = measured.typical([track for track, _ in tracks])
        owner = next(each for track, each in tracks if track is typical)
        plot = typical.result.plots.get("cross_section") or next(iter(typical.result.plots.values()))
        caption = f"The series' track nearest to the median. {plot.caption}" if len(tracks) > 1 else plot.caption
        where = owner.shows(typical, writer.numbers, with_role=False)
        plots.append((replace(plot, caption=caption), f"{owner.record.sample} {where}".strip()))
    if not plots and job.prints("texture"):
        scans = [(scan.result.plots, name) for name, each in members.items() for scan in texture.scans_in_force(each)]
        plots = [(own[kind], name) for own, name in scans for kind in ("height_map", "profile") if kind in own][:1]
    return plots

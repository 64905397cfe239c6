"""A job's first page: each series' mean with its interval and number of specimens, and how the series differ."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from reports.comparison.groups import verdicts
from reports.comparison.plots import dot_chart
from reports.customer import told_reason
from reports.document import Block, Figure, Figures, Kind, Panel, Paragraph
from reports.glossary import in_sentence, plain_name, short_name
from reports.grids import grid
from reports.job.subject import Job
from reports.remarks import Remark
from reports.rounding import NO_VALUE
from reports.sample import conformity, life
from reports.sample.story import conditions_in_words
from reports.text import counted
from reports.writer import Writer, heading
from storage.plots import Points
from storage.results import Result
from storage.vocabulary.quantities import unit_of

_MOST_VERDICTS = 3
_MOST_SERIES_DRAWN = 16


def answer(job: Job, writer: Writer) -> list[Block]:
    return [*_story(job, writer), *_means(job, writer), *_charts(job), *_differences(job, writer)]


def _story(job: Job, writer: Writer) -> list[Block]:
    stories = {conditions_in_words(subject, writer, "Each") for subject in job.subjects}
    text = f"The job has {counted(len(job.specimens), 'specimen')}"
    text += f" in {len(job.series)} series." if len(job.series) < len(job.specimens) else "."
    if len(stories) == 1:
        text += f" {stories.pop()}"
    else:
        text += " They were not all tested alike; see “Test conditions and method”."
    return [Paragraph(text.strip(), size="large")]


def _means(job: Job, writer: Writer) -> list[Block]:
    names = job.headlines
    headings: list[str | tuple[str, Kind]] = ["Series", ("Specimens", "number")]
    headings += [(heading(plain_name(name), unit_of(name)), "number") for name in names]
    rows = [
        (
            _with_members(label, series),
            str(len(series.method["samples"])),
            *(_mean(series, name, writer) for name in names),
        )
        for label, series in job.series.items()
    ]
    return [*grid(headings, rows, "Means of the series", " ".join(_notes(job, writer)))]


def _with_members(label: str, series: Result) -> str:
    samples = series.method["samples"]
    return label if samples == [label] else f"{label}\n{', '.join(samples)}"


def _mean(series: Result, name: str, writer: Writer) -> str:
    if series.value(name) is None:
        return NO_VALUE
    rounded, count = writer.numbers.quantity(series[name]), len(series.method["values"][name])
    fewer = f"from {counted(count, 'specimen')}" if count < len(series.method["samples"]) else ""
    return "\n".join(filter(None, (rounded.value, rounded.interval, fewer)))


def _notes(job: Job, writer: Writer) -> Iterator[str]:
    means = [
        (label, name, series.quantities.get(name)) for label, series in job.series.items() for name in job.headlines
    ]
    if with_interval := list(dict.fromkeys(name for _, name, mean in means if mean and mean.low is not None)):
        yield "Below each mean stands its 95\u00a0% interval, from the scatter between the specimens."
        bare = [
            in_sentence(short_name(name))
            for name in with_interval
            if any(_is_bare(each, name) for each in job.series.values())
        ]
        which = "It is" if len(bare) == len(with_interval) else f"For {' and '.join(bare)} it is"
        yield (
            f"{which} a repeatability: the instruments' calibration is left out."
            if bare
            else "It includes the instruments' calibration."
        )
    if any(mean and mean.value is not None and mean.low is None for _, _, mean in means):
        yield (
            "A single specimen says nothing of that scatter, so it has no interval here."
            if with_interval
            else "Each specimen's own intervals follow."
        )
    for label, name, mean in means:
        if mean and mean.value is None:
            yield f"{label} has no mean {in_sentence(short_name(name))}: {told_reason(mean)}."
    if any(mean is None for _, _, mean in means):
        yield f"{NO_VALUE} marks what was not determined."


def _is_bare(series: Result, name: str) -> bool:
    """Whether the mean has an interval that leaves out an instrument."""
    budgets = series.parts.get("budget", Result()).tables
    has_interval = name in series.quantities and series[name].low is not None
    return has_interval and (name in series.method["repeatability"] or name not in budgets)


def _charts(job: Job) -> list[Block]:
    names = job.headlines[:2] if len(job.series) <= _MOST_SERIES_DRAWN and len(job.specimens) > 1 else []
    charts = [chart for name in names if (chart := _chart(job, name, 234 if len(names) > 1 else 482))]
    if not charts:
        return []
    caption = "Large dots are the means and bars their 95\u00a0% intervals. Small dots are the specimens."
    first = replace(charts[0], caption=caption if len(job.series) < len(job.specimens) else "")
    return [Figures((first, *charts[1:]))]


def _chart(job: Job, name: str, width: float) -> Figure | None:
    known = {label: series for label, series in job.series.items() if series.value(name) is not None}
    if not known:
        return None
    chart = dot_chart(name, {label: series[name] for label, series in known.items()}, width)
    own = [
        (value, row) for row, series in enumerate(known.values()) for value in series.method["values"][name].values()
    ]
    x, y = np.array(own if len(own) > len(known) else [], dtype=float).reshape(-1, 2).T
    # An interval that reaches zero has no place on a logarithmic axis.
    log_x = chart.plot.log_x and all(series[name].low != 0 for series in known.values())
    plot = replace(chart.plot, layers=(Points(x, y + 0.25, emphasis="raw"), *chart.plot.layers), log_x=log_x)
    return replace(chart, plot=plot, caption="", size=(width, 62 + 17.0 * len(job.series)))


def _differences(job: Job, writer: Writer) -> list[Block]:
    """Of the foremost quantity; the others' have their section."""
    compared = next(iter(job.comparisons.values()), None)
    if compared is None or len(compared.tables["differences"].rows) > _MOST_VERDICTS:
        return []
    return [Paragraph(" ".join(verdicts(compared, writer.numbers))), *writer.notes(compared.findings)]


def decisions(job: Job, writer: Writer) -> list[Block]:
    """Each specimen is judged on its own."""
    parts = {name: each.part("conformity") for name, each in job.specimens.items()}
    tables = {name: part.tables["decisions"] for name, part in parts.items() if "decisions" in part.tables}
    if not tables:
        return []
    rows = [(name, *conformity.decision_cells(row, writer)) for name, table in tables.items() for row in table.rows]
    every = [row for table in tables.values() for row in table.rows]
    note = conformity.explanation(every, next(iter(tables.values())).note, writer)
    tones = {conformity.tone(parts[name].method["decision"]) for name in tables}
    tone = "bad" if "bad" in tones else "doubt" if "doubt" in tones else tones.pop()
    table = grid(["Specimen", *conformity.DECISION_HEADINGS], rows, note=note)
    return [Panel("Conformity of each specimen with the specified limits", tuple(table), tone)]


def lives(job: Job, remarks: Sequence[Remark], writer: Writer) -> list[Block]:
    means = {label: life.life_of(series) for label, series in job.series.items()}
    rows = [(f"Mean of {label}", "", life.in_words(mean, writer), "") for label, mean in means.items() if mean]
    for name, subject in job.specimens.items():
        result = subject.result
        bodies = (
            (name, life.life_of(result), result.quantities.get("allowable_wear")),
            (f"{name}, counterbody", life.life_of(subject.part("counterbody_wear")), None),
        )
        for label, known, allowable in bodies:
            if known:
                required = result.value("required_life") if allowable and known.unit == "h" else None
                verdict = (
                    f"{writer.setting(result['required_life'])} {life.against(known, required)}" if required else ""
                )
                allowed = writer.setting(allowable) if allowable and allowable.value else ""
                rows.append((label, allowed, life.in_words(known, writer), verdict))
    note = "“At least” is the lower end of the 95\u00a0% interval. Life is counted from the start of sliding."
    table = grid(["Specimen", "Allowable wear", "Life", "Required life"], rows, note=note)
    doubts = [remark for remark in remarks if remark.finding.code in life.BESIDE_LIFE]
    return life.marked([*table, *writer.notes(doubts)]) if rows else []

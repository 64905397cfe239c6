"""Adopting a share as it stands: proposing how its files group into samples, and applying that."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit

from importers.errors import LabsysError
from labsys.layout.naming import UnclearLabel, sample_of
from labsys.layout.proposal.grouping import Grouping, group, propose
from labsys.layout.proposal.survey import Kind, Survey, survey_share
from labsys.operations.editing import person_name
from labsys.pipeline.intake.scanning import Listing, list_share
from labsys.pipeline.intake.shares import folders_to_skip, is_repeat
from labsys.settings import load_settings
from labsys.settings.naming import NamingSettings
from labsys.toml_files import validate
from labsys.workspace.context import LabContext
from labsys.workspace.settings_file import Key, change_settings

_MOST_EXAMPLES = 20
_MISFIT = 0.1
"""The share of measurements from which today's rules count as fitting badly."""


def look_at_shares(context: LabContext) -> Survey:
    """Lists the shares and reads a bounded part of them. Nothing is stored."""
    listings: dict[str, Listing] = {}
    for root in context.shares:
        try:
            listing = list_share(root, context.settings.watch.ignore, folders_to_skip(context, root))
        except OSError as error:
            raise LabsysError(f"The share {root} cannot be reached ({error.strerror or error})") from None
        listings |= {} if is_repeat(context, root) else dict.fromkeys(listing.files, listing)

    def source(path: str) -> Path:
        return listings[path].source(path)

    sizes = {path: listing.files[path][0] for path, listing in listings.items()}
    return survey_share(sizes, source, context.settings.reading.options())


def rules_in_force(context: LabContext) -> NamingSettings:
    """As labsys.toml has them now, which the service may not have taken up yet."""
    return load_settings(context.layout.root).naming


def proposal(survey: Survey, rules: NamingSettings, *, afresh: bool = False) -> Grouping:
    """A lab's templates stay, and are only added to for files that fit none. With `afresh` they are set aside."""
    if afresh or not rules.templates:
        return propose(survey, rules)
    current = group(survey, rules)
    if not (unplaced := set(current.unplaced)):
        return current
    shared = [file for file in survey.files if file.path in unplaced]
    further = propose(Survey(shared, survey.source, survey.options, survey.planned, survey.read), rules)
    added = (further.rules.templates[index] for index in sorted(further.counts))
    merged = with_templates(rules, [*rules.templates, *added], further.rules.words)
    return group(survey, merged, further.doubts)


def effect_of(survey: Survey, rules: NamingSettings) -> Grouping:
    return group(survey, rules)


def with_templates(rules: NamingSettings, templates: Sequence[str], words: Mapping[str, str]) -> NamingSettings:
    given = {**rules.model_dump(exclude_none=True), "templates": list(dict.fromkeys(templates)), "words": dict(words)}
    return validate(NamingSettings, given, "The layout")


def adopt(context: LabContext, rules: NamingSettings, author: str) -> None:
    """Writes the templates to labsys.toml. The service, or the next `sync`, regroups what is stored."""
    if not rules.templates:
        raise LabsysError("There is no template to apply")
    templates = tomlkit.array().multiline(True)
    templates.extend(rules.templates)
    words = tomlkit.inline_table()
    words.update(rules.words)
    changes: dict[Key, Any] = {("naming", "templates"): templates, ("naming", "words"): words if rules.words else None}
    change_settings(context, changes, person_name(author))


def regrouped_files(grouping: Grouping, rules: NamingSettings, survey: Survey) -> int:
    """How many measurements `rules` would pool with another sample's, part from their own, or leave out."""
    today: dict[str, object]
    if rules.templates:
        today = {file.path: sample.name for sample in group(survey, rules).samples for file in sample.files}
    else:
        today = {file.path: _by_folder(file.path, rules) for file in survey.files}
    pairs = Counter(
        (sample.name, today.get(file.path))
        for sample in grouping.samples
        for file in sample.files
        if file.kind in (Kind.LOG, Kind.SCAN)
    )
    news, olds = Counter(new for new, _ in pairs), Counter(old for _, old in pairs)
    return sum(count for (new, old), count in pairs.items() if old is None or news[new] > 1 or olds[old] > 1)


def fits_badly(context: LabContext) -> bool:
    """Whether a lab without templates would do better to adopt its share. False if that cannot be looked at."""
    rules = context.settings.naming
    try:
        survey = look_at_shares(context)
    except LabsysError:
        return False
    measured = sum(file.kind in (Kind.LOG, Kind.SCAN) for file in survey.files)
    return not rules.templates and regrouped_files(propose(survey, rules), rules, survey) > _MISFIT * measured


def as_json(grouping: Grouping) -> dict[str, Any]:
    samples = (
        {"name": each.name, "levels": dict(each.levels), "files": [file.path for file in each.files]}
        for each in grouping.samples
    )
    doubts = (
        {"code": doubt.value, "message": doubt.message, "count": len(paths), "paths": list(paths)[:_MOST_EXAMPLES]}
        for doubt, paths in grouping.doubts.paths.items()
    )
    return {
        "templates": list(grouping.rules.templates),
        "words": dict(grouping.rules.words),
        "samples": list(samples),
        "doubts": list(doubts),
        "unplaced": grouping.unplaced,
        "other_files": [file.path for file in grouping.loose],
    }


def _by_folder(path: str, rules: NamingSettings) -> str | None:
    try:
        return sample_of(path, rules)
    except UnclearLabel:
        return None

"""Adopting a share as it stands: proposing how its files group into samples, and applying that."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit

from importers.errors import LabsysError
from labsys.layout.proposal.grouping import Grouping, group, propose
from labsys.layout.proposal.survey import Survey, survey_share
from labsys.operations.editing import person_name
from labsys.pipeline.intake.scanning import Listing, list_share
from labsys.pipeline.intake.shares import folders_to_skip, is_repeat
from labsys.settings import load_settings
from labsys.settings.naming import NamingSettings
from labsys.toml_files import validate
from labsys.workspace.context import LabContext
from labsys.workspace.settings_file import Key, change_settings

_MOST_EXAMPLES = 20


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

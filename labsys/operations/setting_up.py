"""What the set-up page shows: a grouping, and an example path by which to correct it."""

import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from importers.errors import LabsysError
from labsys.layout.pointing import Part, parts_of, pointed
from labsys.layout.proposal.doubts import Doubt
from labsys.layout.proposal.grouping import Grouping
from labsys.layout.proposal.survey import Kind, Survey
from labsys.operations import adoption
from labsys.settings.naming import NamingSettings
from labsys.workspace.context import LabContext

_KEPT_SECONDS = 600.0


@dataclass
class _Look:
    """A share is listed once for a visit, so that each correction shows its effect at once."""

    survey: Survey
    rules: NamingSettings
    afresh: bool
    proposal: Grouping
    taken: float = field(default_factory=time.monotonic)


_looks: dict[Path, _Look] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class SetUp:
    grouping: Grouping
    start: NamingSettings
    """The rules before the example's parts were pointed at."""
    proposed: NamingSettings
    in_force: NamingSettings
    files: int
    example: str | None
    parts: Sequence[Part]
    problem: str | None = None


def set_up(
    context: LabContext,
    *,
    templates: Sequence[str] | None = None,
    words: Mapping[str, str] | None = None,
    example: str | None = None,
    meanings: Sequence[str] = (),
    here_only: bool = False,
    afresh: bool = False,
) -> SetUp:
    """Without `templates` and `words`, the proposal is the start. Without anything, the share is listed anew."""
    with _lock:
        look = _look(context, afresh, is_new_visit=templates is None and example is None)
        proposed = start = look.proposal.rules
        problem, paths = None, {file.path for file in look.survey.files}
        try:
            if templates is not None:
                start = adoption.with_templates(proposed, templates, words or {})
        except LabsysError as error:
            problem = str(error)
        rules, example = start, example if example in paths else _telling_example(look.proposal, look.survey)
        parts = parts_of(example, start) if example else []
        if example and meanings:
            parts = [part._replace(meaning=meaning) for part, meaning in zip(parts, meanings, strict=False)]
            try:
                rules = adoption.with_templates(start, *pointed(example, meanings, start, here_only=here_only))
            except LabsysError as error:
                problem = str(error)
        grouping = look.proposal if rules == proposed else adoption.effect_of(look.survey, rules)
        return SetUp(grouping, start, proposed, look.rules, len(paths), example, parts, problem)


def _look(context: LabContext, afresh: bool, *, is_new_visit: bool) -> _Look:
    rules, look = adoption.rules_in_force(context), _looks.get(context.layout.root)
    if is_new_visit or look is None or time.monotonic() - look.taken > _KEPT_SECONDS:
        survey = adoption.look_at_shares(context)
    elif (look.rules, look.afresh) != (rules, afresh):
        survey = look.survey
    else:
        return look
    _looks.clear()
    return _looks.setdefault(
        context.layout.root, _Look(survey, rules, afresh, adoption.proposal(survey, rules, afresh=afresh))
    )


def _telling_example(grouping: Grouping, survey: Survey) -> str | None:
    """One whose grouping is in doubt, or else a scan of the commonest habit."""
    for doubt, paths in grouping.doubts.paths.items():
        if doubt not in (Doubt.DISTANCE, Doubt.LOAD):
            return next(iter(paths))
    for index, _ in grouping.counts.most_common(1):
        return grouping.examples[index].path
    return next((file.path for file in survey.files if file.kind in (Kind.SCAN, Kind.LOG)), None)

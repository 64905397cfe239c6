import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json, print_rows, say
from labsys.cli.shell import command_line, login_name
from labsys.workspace.context import LabContext

if TYPE_CHECKING:
    from labsys.layout.proposal.grouping import Group, Grouping

_MOST_SAMPLES = 30
_MOST_PATHS = 4


def command(
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Apply the proposal without asking.")] = False,
    template: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="Put this template before the others. May be repeated.")
    ] = None,
    afresh: Annotated[bool, typer.Option("--afresh", help="Set aside the templates that the lab has.")] = False,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Propose how the files on the share group into samples, and keep that as templates."""
    from labsys.operations import adoption

    with LabContext.open(lab) as context:
        survey, rules = adoption.look_at_shares(context), context.settings.naming
        grouping = adoption.proposal(survey, rules, afresh=afresh)
        if template:
            proposed = grouping.rules
            chosen = adoption.with_templates(proposed, [*template, *proposed.templates], proposed.words)
            grouping = adoption.effect_of(survey, chosen)
        is_new = bool(grouping.samples or template) and grouping.rules != rules
        if not as_json:
            _print(grouping)
            yes = yes or (is_new and sys.stdin.isatty() and typer.confirm("Apply these templates?"))
        if yes and is_new:
            adoption.adopt(context, grouping.rules, login_name())
        if as_json:
            return print_json({"applied": yes and is_new, **adoption.as_json(grouping)})
        if not grouping.samples and not template:
            say("No sample was found on the share, so there is nothing to adopt.")
        elif not is_new:
            say("These are the lab's templates already.")
        elif yes:
            say(f"The templates are in {context.layout.settings}")
            say(f"Take the files in with: {command_line('sync', '--lab', str(lab))}")
        else:
            say("Nothing was changed. Apply it with --yes, or correct it on the set-up page of `labsys serve`.")


def _print(grouping: "Grouping") -> None:
    if grouping.samples:
        rows = (
            (text, grouping.counts[index], grouping.examples[index].path if index in grouping.examples else "")
            for index, text in enumerate(grouping.rules.templates)
        )
        say("Templates; the first that fits a path counts")
        for text, count, example in rows:
            say(f"  {text}")
            say(
                f"      {count} {'file' if count == 1 else 'files'}, such as {example}"
                if count
                else "      no file yet"
            )
        say("")
        shown = grouping.samples[:_MOST_SAMPLES]
        title = f"{len(grouping.samples)} {'sample' if len(grouping.samples) == 1 else 'samples'}"
        print_rows(title, ("Sample", "In", "Scans", "Logs", "Other"), map(_row, shown))
        if len(shown) < len(grouping.samples):
            say(f"and {len(grouping.samples) - len(shown)} more, which --json lists.\n")
    for doubt, paths in grouping.doubts.paths.items():
        say(f"Doubt: {doubt.message}")
        for path in list(paths)[:_MOST_PATHS]:
            say(f"  {path}")
        say(f"  and {len(paths) - _MOST_PATHS} more\n" if len(paths) > _MOST_PATHS else "")


def _row(sample: "Group") -> tuple[str, str, int, int, int]:
    kinds = Counter(file.kind.value for file in sample.files)
    scans, logs = kinds["scan"], kinds["log"]
    return sample.name, ", ".join(value for _, value in sample.levels), scans, logs, len(sample.files) - scans - logs

from pathlib import Path

from labsys.cli.options import JsonFlag, LabOption, SampleArgument
from labsys.cli.output import print_findings, print_json, print_result, print_rows, say
from labsys.operations.samples import SampleResult, show
from labsys.workspace.context import LabContext


def command(sample: SampleArgument, lab: LabOption = Path(), as_json: JsonFlag = False) -> None:
    """Show one sample in full."""
    with LabContext.open(lab) as context:
        shown = show(context, sample)
    if as_json:
        print_json(shown.to_json())
    else:
        _print_sample(shown)


def _print_sample(shown: SampleResult) -> None:
    if not shown.current:
        say("Its inputs have changed, and these results do not reflect that yet.")
    print_result(shown, shown.sample)
    print_rows(
        "\nMeasurements",
        ("File", "Kind", "Role", "Stage", "Distance, m"),
        ((each.path, each.kind, each.role, each.stage, each.distance) for each in shown.measurements),
    )
    for each in shown.measurements:
        if doubts := [finding for finding in each.result.findings if finding.severity != "info"]:
            say(each.path)
            print_findings(doubts)
    if shown.unused:
        print_rows(
            "\nNot used", ("File", "State", "Why"), ((each.path, each.state, each.reason) for each in shown.unused)
        )
    for report in shown.reports:
        say(f"Report {report['number']}{' (out of date)' if report['out_of_date'] else ''}: {report['pdf']}")

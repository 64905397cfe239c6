"""`labsys calibrate`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from labsys.cli.commands.predict import ModelName
from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json, print_rows, say
from labsys.cli.shell import login_name


def command(
    model: Annotated[ModelName | None, typer.Option(case_sensitive=False, help="Only this model.")] = None,
    specimen: Annotated[str | None, typer.Option(metavar="MATERIAL", help="Only this specimen material.")] = None,
    counterbody: Annotated[str | None, typer.Option(metavar="MATERIAL", help="Only this counterbody material.")] = None,
    exclude: Annotated[list[str] | None, typer.Option(metavar="SAMPLE", help="Leave a sample out; repeatable.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show the fit without storing it.")] = False,
    list_: Annotated[bool, typer.Option("--list", help="Show the calibrations in force.")] = False,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="Go back to the library's factors.")] = False,
    by: Annotated[str | None, typer.Option(metavar="NAME", help="Who calibrates; by default the login name.")] = None,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Fit the wear models' factors to the lab's own tests, for each material pair, and back-test the life."""
    from labsys.operations import calibration
    from labsys.workspace.context import LabContext

    if dry_run + list_ + withdraw > 1:
        raise typer.BadParameter("give only one of --dry-run, --list and --withdraw")
    selection, left_out = calibration.Selection(model, specimen, counterbody), []
    intervals = None
    with LabContext.open(lab) as context:
        if list_:
            documents = calibration.calibrations_in_force(context, selection)
            closing = "" if documents else "The lab has no calibration in force."
        elif withdraw:
            documents = calibration.withdraw_calibrations(context, selection, by or login_name())
            closing = "Withdrawn. The samples follow with `labsys sync`, or by themselves under `labsys serve`."
        else:
            fitted = calibration.fit_calibrations(context, selection, exclude or ())
            documents, left_out, closing = list(fitted.calibrations), fitted.left_out, "Nothing was stored."
            intervals = fitted.intervals
            if not documents:
                closing = "No model could be calibrated: that takes two tests of one pair, with the model's inputs."
            elif not dry_run:
                documents = list(calibration.store_calibrations(context, fitted.calibrations, by or login_name()))
                closing = "In force already."
            if any(document.get("stored") for document in documents):
                closing = "Stored. The samples follow with `labsys sync`, or by themselves under `labsys serve`."
    if as_json:
        return print_json({"calibrations": documents, "left_out": left_out, "intervals": intervals})
    for document in documents:
        _print_calibration(document)
    if left_out:
        print_rows("Left out", ("Sample", "Model", "Reason"), (list(entry.values()) for entry in left_out))
    if intervals:
        _print_intervals(intervals)
    say(closing)


def _print_intervals(intervals: Mapping[str, Any]) -> None:
    headings = ("Sample", "Last wear at, m", "Predicted", "At least", "At most", "Like tests", "Held")
    keys = ("sample", "distance", "predicted", "low", "high", "history_tests")
    rows = ([*(entry[key] for key in keys), "yes" if entry["held"] else "no"] for entry in intervals["samples"])
    print_rows("The life's interval, from the first half of each test", headings, rows)
    tests = f"{intervals['tests']} {'simulated ' if intervals['simulated'] else ''}tests"
    say(
        f"The interval held in {intervals['held']} of {tests} ({100 * intervals['share']:.0f} %), and promised too "
        f"long a life in {intervals['too_long']}. Without the lab's history it held in "
        f"{intervals['without_history']['held']}, and the straight line's band in {intervals['if_steady']['held']}."
    )
    say("")


def _print_calibration(document: Mapping[str, Any]) -> None:
    title = "{model}, {specimen} on {counterbody}: {factor} = {value:.4g}".format_map(document)
    keys = ("sample", "measured", "predicted_from_others", "error")
    rows = ([entry[key] for key in keys] for entry in document["samples"])
    print_rows(title, ("Sample", "Measured wear intensity", "Predicted from the other tests", "Error, %"), rows)
    tests = f"{document['tests']} {'simulated ' if document['simulated'] else ''}tests"
    say(f"Leave-one-test-out error over {tests}: a factor of {document['error_factor']:.3g}.")
    for remark in (*document["remarks"], ""):
        say(remark)

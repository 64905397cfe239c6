from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import JsonFlag, LabOption, SampleArgument
from labsys.cli.output import print_json, say
from labsys.operations.export import export_sample
from labsys.workspace.context import LabContext
from storage.layout import safe_name


def command(
    sample: SampleArgument,
    archive: Annotated[Path | None, typer.Argument(metavar="[OUT.zip]", help="By default SAMPLE.zip, here.")] = None,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Write one archive with a sample's originals, HDF5 files, results and reports."""
    folder = archive or Path()
    target = (folder / f"{safe_name(sample)}.zip" if folder.is_dir() else folder).resolve()
    with LabContext.open(lab) as context:
        export_sample(context, sample, target)
    if as_json:
        print_json({"archive": str(target)})
    else:
        say(str(target))

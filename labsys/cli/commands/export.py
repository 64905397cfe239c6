from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import JobOption, JsonFlag, LabOption, SampleOrJob, sample_or_job
from labsys.cli.output import print_json, say
from labsys.operations.export import export_job, export_sample
from labsys.workspace.context import LabContext
from storage.layout import safe_name


def command(
    sample: SampleOrJob = None,
    archive: Annotated[Path | None, typer.Argument(metavar="[OUT.zip]", help="By default SAMPLE.zip, here.")] = None,
    job: JobOption = None,
    for_customer: Annotated[
        bool, typer.Option("--for-customer", help="Leave out drafts, sheets, history and the operator's findings.")
    ] = False,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Write one archive with the originals, HDF5 files, results and reports of a sample or a job."""
    if job is not None and sample is not None and archive is None:  # The only argument is then the archive.
        archive, sample = Path(sample), None
    name = sample_or_job(sample, job)
    folder = archive or Path()
    target = (folder / f"{safe_name(name)}.zip" if folder.is_dir() else folder).resolve()
    with LabContext.open(lab) as context:
        (export_sample if job is None else export_job)(context, name, target, for_customer=for_customer)
    if as_json:
        print_json({"archive": str(target)})
    else:
        say(str(target))

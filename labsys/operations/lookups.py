"""What the catalogue holds of a sample, for front ends, which never open it themselves."""

from collections.abc import Iterator
from pathlib import Path

from labsys.operations.editing import file_at
from labsys.workspace.context import LabContext
from storage.history.audit import audit_trail
from storage.plots import Plot
from storage.records import SampleRecord
from storage.result_store import load_results, stored_keys
from storage.results import Result
from storage.samples import find_sample, load_record
from storage.share_files import files_of
from storage.tables.history import AuditEntry
from storage.tables.samples import Sample


def sample_row(context: LabContext, name: str) -> Sample:
    """The sample of that name, whether or not it has results."""
    with context.catalogue.reading() as session:
        return find_sample(session, name)


def sample_record(context: LabContext, name: str) -> tuple[Sample, SampleRecord]:
    """The sample and its record as they stood at one moment, without the plots."""
    with context.catalogue.reading() as session:
        sample = find_sample(session, name)
        return sample, load_record(session, sample, plots=False)


def history(context: LabContext, sample: str | None = None) -> list[AuditEntry]:
    """Who changed or issued what, oldest first, for one sample or the whole lab."""
    with context.catalogue.reading() as session:
        return list(audit_trail(session, None if sample is None else find_sample(session, sample).name))


def original_of(context: LabContext, sample: str, path: str) -> Path:
    """Where the archive keeps the bytes of one of the sample's files."""
    with context.catalogue.reading() as session:
        return context.layout.original(file_at(files_of(session, find_sample(session, sample).id), path).sha256)


def stored_plots(context: LabContext, key: str) -> dict[str, Plot]:
    """The plots of a stored result and of its parts, by dotted name. An unknown key has none."""
    with context.catalogue.reading() as session:
        if not key.isalnum() or not stored_keys(session, [key]):
            return {}
        return dict(_plots(load_results(session, [key])[key], ""))


def _plots(result: Result, prefix: str) -> Iterator[tuple[str, Plot]]:
    yield from ((prefix + name, plot) for name, plot in result.plots.items())
    for name, member in (*result.parts.items(), *result.models.items()):
        yield from _plots(member, f"{prefix}{name}.")

"""Putting issued reports into the outbox, where nothing that was issued is ever replaced."""

from collections.abc import Mapping
from pathlib import Path

from importers.errors import LabsysError
from labsys.operations.upkeep.copies import copy_warning
from labsys.workspace.context import LabContext
from storage.durable import real_path, write_once
from storage.layout import safe_name

_DELIVERED = ("pdf", "html")


def deliver_issued(context: LabContext, number: str, subject: str, contents: Mapping[str, bytes]) -> str | None:
    """`subject` is the sample or the job. Returns what the issuer should know about where the report went."""
    warnings = (copy_warning(context), _deliver(context, number, subject, contents))
    return " ".join(filter(None, warnings)) or None


def write_copy(context: LabContext, target: Path, content: bytes) -> None:
    """To a place that a user chose, which must not be among the issued reports."""
    if target.resolve().is_relative_to(context.layout.issued):
        raise LabsysError(f"{target} lies among the issued reports, which never change. Choose another folder")
    target.parent.mkdir(parents=True, exist_ok=True)
    if not is_in_outbox(context, target):
        target.write_bytes(content)
    elif not write_once(target, content):
        raise LabsysError(f"{target} is another issued report, which is never replaced. Choose another name")


def is_in_outbox(context: LabContext, path: Path) -> bool:
    """Whether it lies among the outbox's issued reports."""
    return context.outbox is not None and real_path(path).is_relative_to(real_path(context.outbox / "issued"))


def _deliver(context: LabContext, number: str, subject: str, contents: Mapping[str, bytes]) -> str | None:
    if context.outbox is None:
        return None
    folder, prefix = context.outbox / "issued", f"{safe_name(number)} "
    ours = {folder / f"{prefix}{safe_name(subject)}.{kind}": contents[kind] for kind in _DELIVERED}
    try:
        there = [path for path in folder.glob(f"{prefix}*") if path.suffix[1:] in _DELIVERED]
        other = next((path for path in there if path.read_bytes() != ours.get(path)), None)
        other = other or next((path for path, content in ours.items() if not write_once(path, content)), None)
    except OSError as error:
        return (
            f"The report is issued, but could not be copied to {context.outbox} ({error.strerror}). "
            "`labsys report` with --issued writes it out again"
        )
    if other is None:
        return None
    return (
        f"The report is issued, but is not in the outbox: {other} is another report with the number {number}, and "
        "stays as it is. Another lab uses this outbox; give each its own, and its own reports.number_format"
    )

"""A copied or restored lab says so, until someone confirms that it is the live one."""

from labsys.operations.editing import person_name
from labsys.workspace.context import LabContext
from labsys.workspace.home import copy_notice, settle_in
from storage.history.audit import record_action


def copy_warning(context: LabContext) -> str | None:
    """None for the live lab."""
    with context.catalogue.reading() as session:
        notice = copy_notice(session, context.layout)
    return f"{notice} If this is the live lab, say so with `labsys confirm`." if notice else None


def confirm_live(context: LabContext, by: str) -> bool:
    """Returns whether there was anything to confirm."""
    with context.catalogue.writing() as session:
        if notice := copy_notice(session, context.layout):
            record_action(session, person_name(by), "confirm", details={"folder": str(context.layout.root)})
            settle_in(session, context.layout)
    return notice is not None

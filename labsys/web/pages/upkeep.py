"""Confirming that a copied or restored lab is the live one."""

from fastapi import APIRouter, Request, Response

from labsys.operations.upkeep.copies import confirm_live
from labsys.web.access import Approver, Form
from labsys.web.rendering import go_on, with_notice
from labsys.web.site import Context

router = APIRouter()


@router.post("/confirm")
def confirm(request: Request, visitor: Approver, context: Context, form: Form) -> Response:
    confirm_live(context, visitor.author(form.get("by")))
    return with_notice(go_on(request, form.get("next")), "This is the live lab from now on.")

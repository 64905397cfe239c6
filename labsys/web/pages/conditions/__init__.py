"""The pages on which samples get their conditions without a sample.toml."""

from fastapi import APIRouter

from labsys.web.pages.conditions import new_test, plans

router = APIRouter()
router.include_router(new_test.router)
router.include_router(plans.router)

"""Following changes to labsys.toml, the lab's materials and its report templates."""

from sqlmodel import col, select

from labsys.pipeline.context import LabContext
from labsys.pipeline.intake import assign_sample
from labsys.pipeline.planner import Planner
from labsys.settings import load_settings
from storage import codec
from storage.calibrations import calibrations
from storage.catalogue import get_meta, set_meta
from storage.durable import sha256_of
from storage.samples import mark_changed
from storage.tables.files import ShareFile


def current_planner(context: LabContext) -> Planner:
    """Read the configuration afresh. If it has changed, every sample is looked at again."""
    settings = context.settings = load_settings(context.layout.root)
    with context.catalogue.reading() as session:
        # Counted before the library is loaded, so that one added in between shows up as a change next time.
        calibration_count = len(calibrations(session))
        applied = get_meta(session, "configuration") or {}
    planner = Planner(context, context.library(), context.house_style())
    materials = context.layout.root / "materials.toml"
    configuration = {
        "sample_pattern": settings.naming.sample,
        "digest": codec.digest(
            *(settings.reports, settings.protocol, settings.naming, settings.reading, planner.style.fingerprint()),
            sha256_of(materials) if materials.exists() else None,
            calibration_count,
        ),
    }
    if configuration != applied:
        with context.catalogue.writing() as session:
            if applied.get("sample_pattern") != settings.naming.sample:
                for file in session.exec(select(ShareFile).where(col(ShareFile.replaced).is_(None))).all():
                    file.state, file.reason = "archived", None
                    assign_sample(session, file, settings.naming)
            mark_changed(session)
            set_meta(session, "configuration", configuration)
    return planner

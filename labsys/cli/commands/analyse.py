"""`labsys analyse`"""

from collections.abc import Sequence
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from labsys.cli import batch
from labsys.cli import texture_options as texture
from labsys.cli.options import JsonFlag, LabOption, LoadOption, PlotOption, UnitsOption, check_outputs, option
from labsys.cli.output import error_console, print_json, say


class Role(StrEnum):
    texture = "texture"
    track = "track"
    friction = "friction"


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Scans, profiles or friction logs.")],
    role: Annotated[
        Role | None, typer.Option("--as", case_sensitive=False, help="By default texture, or friction for a log.")
    ] = None,
    level: texture.LevelOption = "auto",
    cutoff: texture.CutoffOption = "auto",
    s_filter: texture.SFilterOption = "auto",
    ra: texture.SpecifiedRaOption = None,
    standard: texture.StandardOption = None,
    only: texture.OnlyOption = None,
    filter_: texture.FilterOption = "gaussian",
    region: texture.RegionOption = None,
    mask: texture.MaskOption = None,
    level_exclude: texture.LevelExcludeOption = None,
    track_floor: texture.TrackFloorFlag = False,
    remove_spikes: texture.RemoveSpikesFlag = False,
    compare_levelling: texture.CompareLevellingFlag = False,
    mr_depth: texture.MrDepthOption = None,
    mr_reference: texture.MrReferenceOption = None,
    mr_levels: texture.MrLevelsOption = None,
    dc_ratios: texture.DcRatiosOption = None,
    error: texture.ErrorOption = "10%",
    confidence: texture.ConfidenceOption = "90%",
    track_start: Annotated[str | None, option("Track", "LENGTH", "Where the track starts; found if left out.")] = None,
    track_end: Annotated[str | None, option("Track", "LENGTH", "Where it ends.")] = None,
    track_angle: Annotated[str | None, option("Track", "ANGLE", "Its direction from the scan's x, as 30deg.")] = None,
    scar_outline: Annotated[
        str | None, option("Track", "OUTLINE", "Around a whole scar: x=1mm..3mm,y=0mm..2mm, or corners x,y; x,y; x,y.")
    ] = None,
    before: Annotated[Path | None, option("Track", "FILE", "The same place before the test, to subtract.")] = None,
    flat_diameter: Annotated[
        str | None, option("Track", "LENGTH", "A flat counterbody's diameter, for linear wear.")
    ] = None,
    speed: Annotated[str | None, option("Friction", "SPEED", "Sliding speed, such as 0.3m/s.")] = None,
    track_radius: Annotated[str | None, option("Friction", "LENGTH", "The track's radius on the disc.")] = None,
    stroke: Annotated[str | None, option("Friction", "LENGTH", "The stroke of a reciprocating test.")] = None,
    running_in: Annotated[str | None, option("Friction", "LENGTH", "Where running-in ends; found if left out.")] = None,
    running_in_time: Annotated[str | None, option("Friction", "TIME", "The same as a time, such as 300s.")] = None,
    units: UnitsOption = None,
    load: LoadOption = None,
    plot: PlotOption = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a table, one row per file.")] = None,
    xlsx: Annotated[Path | None, typer.Option(metavar="FILE", help="The same as a workbook.")] = None,
    lab: LabOption = Path(),
    json: JsonFlag = False,
) -> None:
    """Texture parameters, a wear track's size, or a test's friction, from files."""
    typed = {name.rstrip("_"): value for name, value in locals().items()}
    import importers
    from labsys.analysis.request import Request

    check_outputs([*files, *filter(None, [before])], {"--plot": plot, "--csv": csv, "--xlsx": xlsx})
    with texture.as_usage():
        request = Request.parse(role and role.value, typed, track_floor=track_floor)
    read = partial(importers.read, options=_read_options(lab, units, request.load))
    if before:
        with texture.as_usage():
            request = request.against(read(before).without_versions())
    outcomes = batch.analyse_files(files, read, request.run)
    refusals = [outcome.refusal for outcome in outcomes if outcome.refusal]
    if len(files) > 1 or not refusals:
        _deliver(outcomes, plot, csv, xlsx, json)
    for refusal in refusals:
        error_console.print(f"labsys: {refusal}", soft_wrap=True)
    if refusals:
        raise typer.Exit(1)


def _read_options(lab: Path, units: str | None, load: float | None) -> Any:
    """The settings' schema takes a while to import, so it is loaded only where there is a lab."""
    from importers import ReadOptions
    from storage.layout import Layout

    if not Layout(lab).settings.is_file():
        return ReadOptions(units=units, load=load)
    from labsys.settings import load_settings

    return load_settings(lab).reading.options(units, load)


def _deliver(
    outcomes: Sequence[batch.Analysed], plot: Path | None, csv: Path | None, xlsx: Path | None, json: bool
) -> None:
    from reports.spreadsheets import to_csv, to_xlsx

    written = batch.save_all_plots(outcomes, plot) if plot else []
    for path, encode in ((csv, to_csv), (xlsx, to_xlsx)):
        if path:
            path.write_bytes(encode(*batch.as_table(outcomes)))
            written.append(path)
    if json:
        print_json([outcome.to_json() for outcome in outcomes] if len(outcomes) > 1 else outcomes[0].to_json())
        return
    batch.print_outcomes(outcomes)
    for path in written:
        say(f"Wrote {path}")

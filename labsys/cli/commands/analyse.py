"""`labsys analyse`"""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from importers.findings import Finding
from labsys.cli import batch
from labsys.cli import texture_options as texture
from labsys.cli.options import JsonFlag, LabOption, LoadOption, PlotOption, UnitsOption, positive_quantity
from labsys.cli.output import error_console, print_json, say
from labsys.units import UnitError, parse_quantity


class Role(StrEnum):
    texture = "texture"
    track = "track"
    friction = "friction"


def _typed(panel: str, text: str, metavar: str = "LENGTH") -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel)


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
    level_exclude: texture.LevelExcludeOption = None,
    track_floor: texture.TrackFloorFlag = False,
    remove_spikes: texture.RemoveSpikesFlag = False,
    compare_levelling: texture.CompareLevellingFlag = False,
    mr_depth: texture.MrDepthOption = None,
    mr_reference: texture.MrReferenceOption = None,
    error: texture.ErrorOption = "10%",
    confidence: texture.ConfidenceOption = "90%",
    track_start: Annotated[str | None, _typed("Track", "Where the track starts; found if left out.")] = None,
    track_end: Annotated[str | None, _typed("Track", "Where it ends.")] = None,
    flat_diameter: Annotated[str | None, _typed("Track", "A flat counterbody's diameter, for linear wear.")] = None,
    speed: Annotated[str | None, _typed("Friction", "Sliding speed, such as 0.3m/s.", "SPEED")] = None,
    track_radius: Annotated[str | None, _typed("Friction", "The track's radius on the disc.")] = None,
    stroke: Annotated[str | None, _typed("Friction", "The stroke of a reciprocating test.")] = None,
    units: UnitsOption = None,
    load: LoadOption = None,
    plot: PlotOption = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a table, one row per file.")] = None,
    xlsx: Annotated[Path | None, typer.Option(metavar="FILE", help="The same as a workbook.")] = None,
    lab: LabOption = Path(),
    json: JsonFlag = False,
) -> None:
    """Texture parameters, a wear track's size, or a test's friction, from files."""
    import importers
    from labsys.analysis.measurement import analyse_measurement

    _check_outputs(files, plot, csv, xlsx)
    newtons = positive_quantity(load, "N", "--load")
    settings: dict[str, Any] = {}
    if track_floor and role not in (None, Role.texture):
        raise typer.BadParameter(f"it chooses where a texture is taken, not a {role}", param_hint="--track-floor")
    if track_floor or track_start or track_end or flat_diameter:
        role = role or (Role.texture if track_floor else Role.track)
        settings["floor" if role is Role.texture else "track"] = _track_options(track_start, track_end, flat_diameter)
    settings["texture"] = texture.texture_options(
        level,
        cutoff,
        s_filter,
        ra,
        standard=standard,
        only=only,
        filter=filter_,
        region=region,
        level_exclude=level_exclude,
        remove_spikes=remove_spikes,
        compare_levelling=compare_levelling,
        mr_depth=mr_depth,
        mr_reference=mr_reference,
        **texture.accuracy(error, confidence),
    )
    if load or speed or track_radius or stroke:
        settings["friction"] = _friction_options(newtons, speed, track_radius, stroke)

    read = partial(importers.read, options=_read_options(lab, units, newtons))
    outcomes = batch.analyse_files(files, read, partial(analyse_measurement, role=role and role.value, **settings))
    if track_floor:
        outcomes = [_noting_no_track(outcome) for outcome in outcomes]
    refusals = [outcome.refusal for outcome in outcomes if outcome.refusal]
    if len(files) > 1 or not refusals:
        _deliver(outcomes, plot, csv, xlsx, json)
    for refusal in refusals:
        error_console.print(f"labsys: {refusal}", soft_wrap=True)
    if refusals:
        raise typer.Exit(1)


def _noting_no_track(outcome: batch.Analysed) -> batch.Analysed:
    findings = outcome.result.findings
    if outcome.refusal or any(finding.code.startswith("track-floor") for finding in findings):
        return outcome
    message = "No clear track was found, so the scan was evaluated whole. Give --track-start and --track-end."
    noted = replace(outcome.result, findings=(*findings, Finding("track-floor-missing", "warning", message)))
    return replace(outcome, result=noted)


def _read_options(lab: Path, units: str | None, load: float | None) -> Any:
    """The settings' schema takes a while to import, so it is loaded only where there is a lab."""
    from importers import ReadOptions
    from storage.layout import Layout

    if not Layout(lab).settings.is_file():
        return ReadOptions(units=units, load=load)
    from labsys.settings import load_settings

    return load_settings(lab).reading.options(units, load)


def _track_options(start: str | None, end: str | None, flat_diameter: str | None) -> Any:
    from labsys.analysis.track import TrackOptions

    try:
        limits = [None if typed is None else parse_quantity(typed, "µm") for typed in (start, end)]
    except UnitError as error:
        raise typer.BadParameter(str(error), param_hint="--track-start, --track-end") from None
    if limits[0] is not None and limits[1] is not None and limits[0] >= limits[1]:
        raise typer.BadParameter("the track must start before it ends", param_hint="--track-start")
    flat = positive_quantity(flat_diameter, "µm", "--flat-diameter")
    return TrackOptions(start=limits[0], end=limits[1], flat_diameter=flat)


def _friction_options(load: float | None, speed: str | None, track_radius: str | None, stroke: str | None) -> Any:
    from labsys.analysis.friction import FrictionOptions

    return FrictionOptions(
        load=load,
        speed=positive_quantity(speed, "m/s", "--speed"),
        track_radius=positive_quantity(track_radius, "µm", "--track-radius"),
        stroke=positive_quantity(stroke, "µm", "--stroke"),
    )


def _check_outputs(files: Sequence[Path], plot: Path | None, csv: Path | None, xlsx: Path | None) -> None:
    """Before the work, so that a slip costs neither a long batch nor a measurement."""
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise typer.BadParameter("end the name with .png, .svg or .pdf", param_hint="--plot")
    for option, path in (("--plot", plot), ("--csv", csv), ("--xlsx", xlsx)):
        if path and not path.parent.is_dir():
            raise typer.BadParameter(f"there is no folder {path.parent}", param_hint=option)
        if path and path.exists() and any(file.exists() and path.samefile(file) for file in files):
            raise typer.BadParameter(f"{path} is one of the files to analyse", param_hint=option)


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

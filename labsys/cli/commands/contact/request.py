"""One run of a contact command: its sources, its typed values and its output."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from labsys.cli.commands.contact.options import common
from labsys.cli.options import check_outputs
from labsys.cli.output import console, error_console, format_cell, print_json, print_result, say
from labsys.cli.texture_options import as_usage
from labsys.options import fields_of, parse_options
from storage.results import Result

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

    from labsys.analysis.contact.setup import Setup
    from labsys.operations.contact import Inputs
    from labsys.sheet.contact import Contact


_TEXTURE = ("level", "cutoff", "s_filter", "ra", "standard", "filter_", "region", "level_exclude", "remove_spikes")


@dataclass(frozen=True)
class Request:
    """`arguments` are a command's parameters by name, and `keys` the key of the `[contact]` table that each sets."""

    arguments: Mapping[str, Any]
    keys: Mapping[str, str]
    several_scans: bool = False

    @property
    def flags(self) -> dict[str, str]:
        return {key: "--" + name.replace("_", "-") for name, key in self.keys.items()}

    def __post_init__(self) -> None:
        inputs = [*(self.arguments["files"] or ()), *filter(None, [self.arguments.get("gas")])]
        check_outputs(inputs, {f"--{name}": self.arguments.get(name) for name in ("plot", "csv")})

    def typed(self) -> "Contact":
        """Checked by the sheet's own schema, so that an option and its key cannot differ."""
        from pydantic import ValidationError

        from labsys.sheet.contact import Contact

        table: dict[str, Any] = {}
        for name, key in self.keys.items():
            if self.arguments[name] is not None:
                section, _, leaf = key.replace(".1.", ".").rpartition(".")
                (table.setdefault(section, {}) if section else table)[leaf] = self.arguments[name]
        try:
            return Contact.model_validate(table | ({"rings": [table["rings"]]} if "rings" in table else {}))
        except ValidationError as error:
            raise typer.BadParameter("; ".join(map(self._by_flag, error.errors()))) from None

    def _by_flag(self, problem: "ErrorDetails") -> str:
        """The schema's complaint, with flags in place of keys."""
        from labsys.sheet.contact import NOT_BOTH
        from labsys.toml_files import worded

        key = ".".join(str(part + 1) if isinstance(part, int) else part for part in problem["loc"])
        if problem["type"] == NOT_BOTH:
            one, other = (self.flags.get(f"{key}.{name}", name) for name in problem["ctx"].values())
            return f"give {one} or {other}, not both"
        return worded({**problem, "loc": (self.flags.get(key, key),)})

    def inputs(self) -> "Inputs":
        from labsys.analysis.texture import TextureOptions
        from labsys.cli.reading import read_options
        from labsys.operations import contact

        given = self.arguments
        with as_usage():
            typed = parse_options({name.rstrip("_"): given[name] for name in _TEXTURE})
        texture = TextureOptions(**fields_of("texture", typed))
        files: list[Path] = given["files"] or []
        sheets = [path for path in files if path.suffix.lower() == ".toml"]
        scans = [path for path in files if path not in sheets]
        if given["sample"] is not None:
            if files:
                raise typer.BadParameter("give files or --sample, not both")
            from labsys.workspace.context import LabContext

            with LabContext.open(given["lab"]) as context:
                return contact.from_sample(context, given["sample"], given["stage"], texture)
        if given["stage"]:
            raise typer.BadParameter("it chooses among a stored sample's scans, so give --sample", param_hint="--stage")
        if len(sheets) > 1 or (len(scans) > 1 and not self.several_scans):
            raise typer.BadParameter("give one sheet at most" if len(sheets) > 1 else "give one scan at a time")
        reading = read_options(given["lab"], given["units"], None)
        return contact.from_files(scans, sheets[0] if sheets else None, given["lab"], reading, texture)

    def setup(self, inputs: "Inputs", *layers: "Contact") -> "Setup":
        """`layers` lie over the sheet's table in turn."""
        from labsys.analysis.contact.setup import set_up
        from labsys.operations.contact import overlaid

        contact = inputs.sheet.contact
        for layer in layers:
            contact = overlaid(contact, layer)
        sheet = inputs.sheet.model_copy(update={"contact": contact})
        return set_up(sheet, inputs.library, "typed", inputs.test_pressure, self.flags)

    def one_surface(self) -> tuple[Result, "Setup", "Inputs"]:
        typed, inputs = self.typed(), self.inputs()
        setup = self.setup(inputs, typed)
        surface = setup.surface(inputs.chosen.surface() if inputs.chosen else None)
        name = inputs.chosen.name if inputs.chosen else "typed values"
        return replace(surface, method={"surface": name, **surface.method}), setup, inputs

    def deliver(self, result: Result, title: str) -> None:
        plot = self.arguments["plot"]
        if plot and result.plots:
            from reports.figures import save_plots

            save_plots(list(result.plots.values()), plot)
        elif plot:
            error_console.print(f"There is nothing to plot, so {plot} is not written.", soft_wrap=True)
        if self.arguments["json"]:
            return print_json(result.to_json())
        print_result(result, f"{title}: {result.method['surface']}" if "surface" in result.method else title)
        settings = {key: result.method[key] for key in ("level", "cutoff", "s_filter") if key in result.method}
        if settings:
            listed = ", ".join(f"{key} {format_cell(value) or 'none'}" for key, value in settings.items())
            console.print(f"Settings: {listed} (lengths in µm)", style="dim")
        if plot and result.plots:
            say(f"Wrote {plot}")


_Command = Callable[..., None]


def contact_command(keys: Mapping[str, str], several_scans: bool = False) -> Callable[[_Command], _Command]:
    """Adds the common options to a command, whose first parameter then receives them all as a `Request`."""

    def decorate(own: _Command) -> _Command:
        _, *parameters = inspect.signature(own).parameters.values()
        every = [*parameters, *inspect.signature(common).parameters.values()]

        def command(**arguments: Any) -> None:
            own(Request(arguments, keys, several_scans), *(arguments[parameter.name] for parameter in parameters))

        command.__doc__ = own.__doc__
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in every}
        command.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
        return command

    return decorate

"""`labsys predict`."""

import os
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from importers.errors import LabsysError
from labsys.cli.options import JsonFlag
from labsys.cli.output import print_json, print_result

if TYPE_CHECKING:
    from labsys.materials import Library


class ModelName(StrEnum):
    bulaha = "bulaha"
    springis = "springis"


SheetArgument = Annotated[Path, typer.Argument(metavar="SHEET.toml", help="The typed values.", show_default=False)]
ModelOption = Annotated[ModelName, typer.Option("--model", case_sensitive=False, help="The wear model.")]
LibraryOption = Annotated[
    Path | None, typer.Option("--lab", metavar="DIR", help="Use this lab's materials and calibrations.")
]


def command(
    sheet: SheetArgument, model: ModelOption = ModelName.bulaha, lab: LibraryOption = None, as_json: JsonFlag = False
) -> None:
    """Predict wear and life from typed values."""
    from labsys.analysis.models import MODELS, predict
    from labsys.sheet import load_sheet

    result = predict(load_sheet(sheet), model, library_at(lab), file=str(sheet))
    if as_json:
        print_json(result.to_json())
    else:
        print_result(result, MODELS[model].title)


def library_at(lab: Path | None) -> "Library":
    """The lab's library where there is a lab, else the shipped one with any materials.toml in the folder."""
    from labsys.materials import load_library
    from labsys.materials.files import FILE_NAME
    from storage.layout import Layout

    folder = lab or Path(os.environ.get("LABSYS_LAB", "."))
    if Layout(folder).settings.is_file():
        from labsys.workspace.context import LabContext

        with LabContext.open(folder) as context:
            return context.library()
    if lab and not (lab / FILE_NAME).is_file():
        raise LabsysError(f"{lab} is not a lab, and holds no {FILE_NAME}. Check --lab, or leave it out")
    return load_library(folder)

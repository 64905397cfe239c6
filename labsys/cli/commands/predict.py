"""`labsys predict`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import JsonFlag
from labsys.cli.output import print_json, print_result


class ModelName(StrEnum):
    bulaha = "bulaha"
    springis = "springis"


SheetArgument = Annotated[Path, typer.Argument(metavar="SHEET.toml", help="The typed values.", show_default=False)]
ModelOption = Annotated[ModelName, typer.Option("--model", case_sensitive=False, help="The wear model.")]


def command(sheet: SheetArgument, model: ModelOption = ModelName.bulaha, as_json: JsonFlag = False) -> None:
    """Predict wear and life from typed values."""
    from labsys.analysis.models import MODELS, predict
    from labsys.sheet import load_sheet

    result = predict(load_sheet(sheet), model, file=str(sheet))
    if as_json:
        print_json(result.to_json())
    else:
        print_result(result, MODELS[model].title)

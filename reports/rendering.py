"""A document as PDF/A and as one self-contained HTML file."""

import base64
import io
from collections.abc import Callable
from typing import Any

from jinja2 import TemplateError

from importers.errors import LabsysError
from reports.document import Document, Figure, Picture
from reports.figures import draw
from reports.house_style import HouseStyle
from reports.templating import environment, html_value, typst_value
from reports.types import RenderedReport
from reports.typesetting import typeset

_MEDIA_TYPES = {"png": "image/png", "jpg": "image/jpeg", "svg": "image/svg+xml"}


def render(document: Document, style: HouseStyle) -> RenderedReport:
    figures = document.figures
    names = {
        figure: f"picture-{number}.jpg" if isinstance(figure, Picture) else f"figure-{number}.svg"
        for number, figure in enumerate(figures, start=1)
    }
    files = {names[figure]: _image(figure, style) for figure in figures}
    logo = f"logo.{style.logo.format}" if style.logo else None
    if style.logo and logo:
        files[logo] = style.logo.content

    def data_url(name: str) -> str:
        return f"data:{_MEDIA_TYPES[name.rpartition('.')[2]]};base64,{base64.b64encode(files[name]).decode()}"

    context = {
        "document": document,
        "lab": style,
        "logo": logo,
        "unnamed": "The laboratory's name, address and logo go here. Set them in labsys.toml.",
        "to_do_title": "For the operator. This is no part of the report, and is left out when it is issued",
        "figure_file": names.__getitem__,
        "figure_number": lambda figure: figures.index(figure) + 1,
        "data_url": data_url,
    }
    html = _fill("report.html", style, html_value, context)
    source = _fill("report.typ", style, typst_value, context)
    return RenderedReport(typeset(source, files, style.fonts), html)


def _image(figure: Figure | Picture, style: HouseStyle) -> bytes:
    if isinstance(figure, Figure):
        return draw(figure.plot, figure.size, style.decimal_mark, figure.rows).svg.encode()
    from PIL import Image, ImageOps

    # A figure fills the width of its box, so an upright picture gets white margins.
    with Image.open(io.BytesIO(figure.jpeg)) as picture:
        widened = round(picture.height * figure.size[0] / figure.size[1])
        if widened <= picture.width:
            return figure.jpeg
        output = io.BytesIO()
        ImageOps.pad(picture.convert("RGB"), (widened, picture.height), color="white").save(output, "jpeg", quality=90)
    return output.getvalue()


def _fill(name: str, style: HouseStyle, finalize: Callable[[Any], Any], context: dict[str, Any]) -> str:
    try:
        return environment(style.templates, finalize).get_template(name).render(context)
    except (TemplateError, TypeError, RecursionError) as error:
        if not style.templates:
            raise
        cause = f'it extends itself; write "labsys/{name}"' if isinstance(error, RecursionError) else error
        raise LabsysError(f"The lab's report templates cannot fill {name}: {cause}") from None

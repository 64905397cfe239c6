"""The document model. Every string in it is final plain text; the HTML and Typst templates only lay it out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import ClassVar, Literal

from storage.plots import Plot

Tone = Literal["plain", "good", "doubt", "bad"]
Size = Literal["large", "normal", "small"]
Kind = Literal["text", "number", "hash", "verdict"]


@dataclass(frozen=True)
class Heading:
    kind: ClassVar = "heading"
    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    kind: ClassVar = "paragraph"
    text: str
    lead_in: str = ""
    """Bold words in front."""
    size: Size = "normal"


@dataclass(frozen=True)
class Facts:
    """Labels and values, two pairs to a line."""

    kind: ClassVar = "facts"
    pairs: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Values:
    """Many labelled numbers in little room, in reading order."""

    kind: ClassVar = "values"
    title: str
    columns: int
    pairs: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Tiles:
    """The few numbers that the reader came for."""

    kind: ClassVar = "tiles"
    tiles: tuple[Tile, ...]


@dataclass(frozen=True)
class GridColumn:
    heading: str
    kind: Kind = "text"
    width: float = 1.0
    """Relative to the other columns."""


@dataclass(frozen=True)
class Grid:
    """A table."""

    kind: ClassVar = "grid"
    columns: tuple[GridColumn, ...]
    rows: tuple[tuple[str, ...], ...]
    title: str = ""
    note: str = ""
    dense: bool = False


@dataclass(frozen=True, eq=False)
class Figure:
    plot: Plot
    title: str
    caption: str
    size: tuple[float, float]
    """Width and height in points."""
    rows: tuple[str, ...] = ()
    """Names for the y values 0, 1, 2 and so on."""


@dataclass(frozen=True, eq=False)
class Picture:
    """A photograph. It is numbered among the figures."""

    jpeg: bytes
    title: str
    caption: str
    size: tuple[float, float]


@dataclass(frozen=True)
class Figures:
    """Figures side by side."""

    kind: ClassVar = "figures"
    figures: tuple[Figure | Picture, ...]


@dataclass(frozen=True)
class Note:
    text: str
    label: str = ""
    tone: Tone = "plain"
    where: str = ""
    """The files that it is about."""


@dataclass(frozen=True)
class Notes:
    kind: ClassVar = "notes"
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class Panel:
    """Blocks set apart from the measured results."""

    kind: ClassVar = "panel"
    label: str
    blocks: tuple["Block", ...]
    tone: Tone = "plain"


Block = Heading | Paragraph | Facts | Values | Tiles | Grid | Figures | Notes | Panel


@dataclass(frozen=True, kw_only=True)
class Document:
    title: str
    subject: str
    """The sample, or what a comparison covers."""
    identifier: str
    """On every page: the report's number, or that it is a draft."""
    blocks: tuple[Block, ...]
    dated: date
    category: str = "Test report"
    watermark: str = ""
    simulated: bool = False
    compact: bool = False
    """Set tighter, for a short report."""
    one_page: bool = False
    """Set smaller still, if that keeps it to one page."""
    to_do: tuple[Note, ...] = ()
    """For the operator. A draft shows it after its end."""

    @property
    def figures(self) -> tuple[Figure | Picture, ...]:
        return tuple(_figures(self.blocks))


def _figures(blocks: Sequence[Block]) -> Iterator[Figure | Picture]:
    for block in blocks:
        if isinstance(block, Figures):
            yield from block.figures
        elif isinstance(block, Panel):
            yield from _figures(block.blocks)

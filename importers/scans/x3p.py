"""X3P, following ISO 25178-72: a zip archive of main.xml and the points."""

import hashlib
import io
import posixpath
import re
import zipfile
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from importers import archives, limits, units
from importers.dates import parse_date
from importers.errors import CorruptFile, UnsupportedContent
from importers.findings import Finding
from importers.measurements import Floats, Profile, Reading, Scan, Surface
from importers.scans.comments import split_comment
from importers.scans.grids import to_grid
from importers.scans.rasters import doubted_if_not_in_metres, raster_scans
from importers.scans.traces import even_trace, runs_one_way
from importers.source import Source
from importers.text import cells
from importers.text.decoding import to_utf8

NOT_AVAILABLE = "not available"
NAME_ENTRY = "name: "
"""X3P has no field for a name, so labsys puts it in the comment's last line."""

_TYPES = {"D": "<f8", "F": "<f4", "I": "<i2", "L": "<i4"}
_MICROMETRES = 1e6
_USUAL_VALID_LINK = "bindata/valid.bin"


@dataclass(frozen=True)
class _Axis:
    name: str
    listed: bool
    data_type: str
    increment: float
    offset: float


class _Package:
    """The members beside main.xml, wherever in the archive that is."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {member.filename.replace("\\", "/").lower(): member for member in archive.infolist()}
        mains = [name for name in self._members if posixpath.basename(name) == "main.xml" and "__macosx" not in name]
        if not mains:
            raise CorruptFile("the X3P archive has no main.xml")
        self._folder = posixpath.dirname(min(mains, key=len))

    def find(self, link: str) -> zipfile.ZipInfo | None:
        return self._members.get(posixpath.normpath(posixpath.join(self._folder, link.replace("\\", "/").lower())))

    def read(self, link: str, size: int | None = None) -> bytes:
        """`size` is what main.xml calls for."""
        member = self.find(link)
        if member is None:
            raise CorruptFile(f"the X3P archive lacks {link}")
        if size is None:
            limits.check(member.file_size, limits.X3P_XML_BYTES, f"bytes in {link}")
        elif member.file_size != size:
            raise CorruptFile(f"{link} has {member.file_size:,} bytes, but main.xml calls for {size:,}")
        return archives.content(self._archive, member)


def recognises(source: Source) -> bool:
    if not source.head.startswith(archives.SIGNATURE):
        return False
    try:
        with source.open() as stream, archives.opened(stream) as archive:
            names = "\n".join(archive.namelist()).lower()
    except CorruptFile:
        return bool(re.search(rb"main\.xml|bindata[/\\]|md5checksum", source.head))
    return bool(re.search(r"(?:^|[/\\])(?:main\.xml|md5checksum\.hex)$", names, re.M))


def read(source: Source) -> Reading:
    with source.open() as stream, archives.opened(stream) as archive:
        package = _Package(archive)
        xml = package.read("main.xml")
        root = _parse(xml, source.options.encoding)
        axes = [_axis(root, name) for name in "xyz"]
        shape = _shape(root)
        points = _points(package, root, [axis for axis in axes if axis.listed], shape)
        findings = _checksum_findings(package, xml)
    common = _description(root)
    layers = [{name: values[layer] for name, values in points.items()} for layer in range(shape[0])]
    is_profile = _text(root, "Record1/FeatureType").upper() == "PRF"
    scans = [scan for layer in layers for scan in _scans(layer, axes, is_profile, common)]
    return Reading("x3p", tuple(map(doubted_if_not_in_metres, scans)), findings)


def _parse(xml: bytes, code_page: str | None) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    # Programs declare UTF-8 and then write an operator's name in their own code page.
    text = re.sub(r"^\s*<\?xml[^>]*>", "", to_utf8(io.BytesIO(xml), code_page).decode())
    try:
        root: Element = ElementTree.fromstring(text)
    except (ParseError, DefusedXmlException) as error:
        raise CorruptFile(f"main.xml is not sound XML ({error})") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.find("Record1") is None:
        raise UnsupportedContent("the archive's main.xml does not describe an X3P measurement")
    return root


def _text(root: Element, path: str) -> str:
    return (root.findtext(path) or "").strip()


def _number(root: Element, path: str, default: float) -> float:
    text = _text(root, path)
    value = cells.number(text) if text else default
    if value is None:
        raise CorruptFile(f"{path} in main.xml is {text[:40]!r}, not a number")
    return value


def _axis(root: Element, name: str) -> _Axis:
    path = f"Record1/Axes/C{name.upper()}"
    listed = name == "z" or _text(root, f"{path}/AxisType").upper() == "A"
    increment = _number(root, f"{path}/Increment", 0) or float(listed)
    data_type = _text(root, f"{path}/DataType").upper() or "D"
    return _Axis(name, listed, data_type, increment * _MICROMETRES, _number(root, f"{path}/Offset", 0) * _MICROMETRES)


def _shape(root: Element) -> tuple[int, int, int]:
    """Layers, rows and columns."""
    if root.find("Record3/ListDimension") is not None:
        sizes = [1.0, 1.0, _number(root, "Record3/ListDimension", 0)]
    else:
        sizes = [_number(root, f"Record3/MatrixDimension/Size{axis}", float(axis != "X")) for axis in "ZYX"]
    if any(size < 1 or size % 1 for size in sizes):
        raise CorruptFile("main.xml gives no usable number of points")
    limits.check(sizes[0] * sizes[1] * sizes[2], limits.POINTS, "points")
    limits.check(sizes[0], limits.PARTS, "layers")
    return int(sizes[0]), int(sizes[1]), int(sizes[2])


def _points(package: _Package, root: Element, listed: list[_Axis], shape: tuple[int, int, int]) -> dict[str, Floats]:
    """Each listed axis in µm."""
    count = shape[0] * shape[1] * shape[2]
    link = _text(root, "Record3/DataLink/PointDataLink")
    raw = _binary(package, root, link, listed, count) if link else _data_list(root, listed, count)
    points = {}
    for axis in listed:
        values = np.multiply(raw[axis.name], axis.increment, dtype=np.float64)
        values += axis.offset
        values[~(np.abs(values) < 1e30)] = np.nan
        points[axis.name] = values.reshape(shape)
    unlinked = _USUAL_VALID_LINK if (member := package.find(_USUAL_VALID_LINK)) and member.file_size else ""
    if valid_link := _text(root, "Record3/DataLink/ValidPointsLink") or unlinked:
        bits = np.unpackbits(np.frombuffer(package.read(valid_link), np.uint8)[: count // 8 + 1], bitorder="little")
        if bits.size < count:
            raise CorruptFile(f"{valid_link} covers only {bits.size:,} of {count:,} points")
        points["z"][bits[:count].reshape(shape) == 0] = np.nan
    return points


def _binary(package: _Package, root: Element, link: str, listed: list[_Axis], count: int) -> Any:
    if unknown := [axis.data_type for axis in listed if axis.data_type not in _TYPES]:
        raise CorruptFile(f"main.xml gives the unknown data type {unknown[0][:10]!r}")
    record = np.dtype([(axis.name, _TYPES[axis.data_type]) for axis in listed])
    data = package.read(link, count * record.itemsize)
    if _contradicts(_text(root, "Record3/DataLink/MD5ChecksumPointData"), data):
        raise CorruptFile("the points do not match their checksum in main.xml. Export the file again")
    return np.frombuffer(data, record)


def _data_list(root: Element, listed: list[_Axis], count: int) -> dict[str, Floats]:
    data = root.findall("Record3/DataList/Datum")
    if len(data) != count:
        raise CorruptFile(f"main.xml declares {count:,} points but lists {len(data):,}")
    values = np.full((count, len(listed)), np.nan)
    for row, datum in zip(values, data, strict=True):
        texts = [text.strip() for text in (datum.text or "").split(";")]
        if any(cells.kind(text) not in "nme" for text in texts) or (any(texts) and len(texts) < len(listed)):
            raise CorruptFile(f"the point {(datum.text or '')[:40]!r} in main.xml is not a number for each axis")
        if any(texts):
            row[:] = np.array([cells.number(text) for text in texts[-len(listed) :]], float)
    return {axis.name: values[:, column] for column, axis in enumerate(listed)}


def _contradicts(stated: str, data: bytes) -> bool:
    digest = re.match(r"(?!0{32})[0-9a-f]{32}", stated.strip().lower())
    return bool(digest and digest[0] != hashlib.md5(data, usedforsecurity=False).hexdigest())


def _checksum_findings(package: _Package, xml: bytes) -> tuple[Finding, ...]:
    if package.find("md5checksum.hex") and _contradicts(package.read("md5checksum.hex").decode("latin-1"), xml):
        message = "main.xml does not match its checksum: the description was changed after the file was written."
        return (Finding("checksum-mismatch", "warning", message),)
    return ()


def _description(root: Element) -> dict[str, Any]:
    leaves = [element for record in root.findall("Record2") for element in record.iter() if not len(element)]
    header = {leaf.tag: text for leaf in leaves if (text := (leaf.text or "").strip()) and text != NOT_AVAILABLE}
    comment, stated = split_comment(header.pop("Comment", ""))
    above, _, last_line = comment.rpartition("\n")
    comment, name = (above, last_line.removeprefix(NAME_ENTRY)) if last_line.startswith(NAME_ENTRY) else (comment, "")
    return {
        "name": name,
        "measured_at": parse_date(header.get("Date", ""))[0],
        "instrument": " ".join(filter(None, map(header.get, ("Manufacturer", "Model")))) or None,
        "header": header | ({"comment": comment} if comment else {}),
        "stated": stated,
    }


def _scans(points: dict[str, Floats], axes: list[_Axis], is_profile: bool, common: dict[str, Any]) -> list[Scan]:
    z, (x_axis, y_axis, _) = points["z"], axes
    dx, dy = units.tidy(x_axis.increment), units.tidy(y_axis.increment)
    if not x_axis.listed and (is_profile or len(z) == 1 or not y_axis.listed):
        return raster_scans(z, dx, 0 if y_axis.listed else dy, x_axis.offset + 0.0, is_series=is_profile, **common)
    rows, columns = np.indices(z.shape)
    x, y = np.asarray(points.get("x", columns * dx)), np.asarray(points.get("y", rows * dy))
    placed = ~np.isnan(x + y)
    x, y, z = x[placed], y[placed], z[placed]
    if runs_one_way(x) and (is_profile or np.ptp(y) < np.ptp(x) / x.size):
        trace = even_trace(x, z)
        return [Profile(z=trace.z, dx=trace.dx, x0=trace.x0, findings=trace.findings, **common)]
    if grid := to_grid(x, y, z):
        return [Surface(z=grid.z, dx=grid.dx, dy=grid.dy, findings=grid.findings, **common)]
    raise UnsupportedContent("its points are a cloud that lies on no rectangular grid. Export the scan as a grid")

"""X3P, following ISO 25178-72: heights as 64-bit floats in metres, with NaN for a missing point."""

import hashlib
import re
import zipfile
from typing import Any, BinaryIO
from xml.etree import ElementTree

import numpy as np

from importers.measurements import Scan, Surface
from importers.scans.comments import comment_for
from importers.scans.x3p import NAME_ENTRY, NOT_AVAILABLE

_NAMESPACE = "http://www.opengps.eu/2008/ISO5436_2"
_POINTS = "bindata/data.bin"
_NO_DATE = "1970-01-01T00:00:00"
"""The schema demands a date. This is what other programs write when they know none."""


def write(scan: Scan, stream: BinaryIO) -> None:
    points = np.divide(scan.z, 1e6, dtype=np.float64).astype("<f8", copy=False).tobytes()
    root = ElementTree.Element("p:ISO5436_2", {"xmlns:p": _NAMESPACE})
    _fill(root, _records(scan, _md5(points)))
    ElementTree.indent(root)
    xml = ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in (("main.xml", xml), (_POINTS, points), ("md5checksum.hex", f"{_md5(xml)} *main.xml\n")):
            # A ZipInfo has a fixed date, so the same measurement always gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, compresslevel=1)


def _records(scan: Scan, checksum: str) -> dict[str, Any]:
    ny, nx = np.atleast_2d(scan.z).shape
    dy, x0 = (scan.dy, 0.0) if isinstance(scan, Surface) else (scan.dx, scan.x0)
    comment = "\n".join(filter(None, (comment_for(scan), scan.name and NAME_ENTRY + " ".join(scan.name.split()))))
    return {
        "Record1": {
            "Revision": "ISO5436 - 2000",
            "FeatureType": "SUR" if isinstance(scan, Surface) else "PRF",
            "Axes": {
                "CX": {"AxisType": "I", "DataType": "D", "Increment": scan.dx / 1e6, "Offset": x0 / 1e6},
                "CY": {"AxisType": "I", "DataType": "D", "Increment": dy / 1e6, "Offset": 0},
                "CZ": {"AxisType": "A", "DataType": "D", "Increment": 1, "Offset": 0},
            },
        },
        "Record2": {
            "Date": scan.measured_at.isoformat(timespec="seconds") if scan.measured_at else _NO_DATE,
            "Instrument": {
                "Manufacturer": NOT_AVAILABLE,
                "Model": scan.instrument or NOT_AVAILABLE,
                "Serial": NOT_AVAILABLE,
                "Version": NOT_AVAILABLE,
            },
            "CalibrationDate": _NO_DATE,
            "ProbingSystem": {"Type": "Software", "Identification": "labsys"},
            "Comment": comment,
        },
        "Record3": {
            "MatrixDimension": {"SizeX": nx, "SizeY": ny, "SizeZ": 1},
            "DataLink": {"PointDataLink": _POINTS, "MD5ChecksumPointData": checksum},
        },
        "Record4": {"ChecksumFile": "md5checksum.hex"},
    }


def _fill(parent: ElementTree.Element, children: dict[str, Any]) -> None:
    for tag, content in children.items():
        element = ElementTree.SubElement(parent, tag)
        if isinstance(content, dict):
            _fill(element, content)
        else:
            element.text = re.sub("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "", str(content))


def _md5(data: bytes) -> str:
    return hashlib.md5(data, usedforsecurity=False).hexdigest()

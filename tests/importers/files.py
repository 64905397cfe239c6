"""Simulated files of every format, written from the layouts and independently of labsys's writers."""

import hashlib
import io
import struct
import zipfile
from pathlib import Path

import numpy as np
import openpyxl

from tests.importers import native_files
from tests.importers.sur_files import sur_object

Z = np.random.default_rng(3).normal(0, 2, (6, 10)).round(3)
"""Heights in µm. Maps have 2 µm between points and 5 µm between lines; profiles are all of them in one line."""
LINE = Z.ravel()
MU = np.random.default_rng(4).normal(0.2, 0.01, 40).round(5)
"""At 2 rows a second and 5 N."""


def lines(rows, separator=","):
    return "".join((row if isinstance(row, str) else separator.join(map(str, row))) + "\n" for row in rows)


def xyz_rows(z=Z):
    return [(f"{0.002 * i:.3f}", f"{0.005 * j:.3f}", f"{z[j, i]:.3f}") for j, i in np.ndindex(z.shape)]


def profile_rows():
    return [(f"{0.002 * i:.3f}", f"{z:.3f}") for i, z in enumerate(LINE)]


def log_rows():
    return [(f"{i / 2:.1f}", f"{mu:.5f}") for i, mu in enumerate(MU)]


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    buffer = io.BytesIO()
    book.save(buffer)
    # Without the time of writing, so that seeded damage hits the same bytes in every run.
    with zipfile.ZipFile(buffer) as archive:
        return zipped({name: archive.read(name) for name in archive.namelist() if name != "docProps/core.xml"})


def x3p(data=None, *, z_axis="<DataType>D</DataType>", lateral="I", size=None, points=None, more=None, folder=""):
    data = (Z / 1e6).tobytes() if data is None else data
    size = size or "<MatrixDimension><SizeX>10</SizeX><SizeY>6</SizeY><SizeZ>1</SizeZ></MatrixDimension>"
    valid = "<ValidPointsLink>bindata/valid.bin</ValidPointsLink>" if more else ""
    points = points or (
        "<DataLink><PointDataLink>bindata/data.bin</PointDataLink>"
        f"<MD5ChecksumPointData>{hashlib.md5(data).hexdigest().upper()}</MD5ChecksumPointData>{valid}</DataLink>"
    )
    steps = ("2e-6", "5e-6") if lateral == "I" else ("1", "1")
    axes = "".join(
        f"<{axis}><AxisType>{lateral}</AxisType><DataType>D</DataType><Increment>{step}</Increment></{axis}>"
        for axis, step in zip(("CX", "CY"), steps, strict=True)
    )
    xml = (
        '<?xml version="1.0" encoding="UTF-8"?><p:ISO5436_2 xmlns:p="http://www.opengps.eu/2008/ISO5436_2">'
        f"<Record1><FeatureType>SUR</FeatureType><Axes>{axes}<CZ><AxisType>A</AxisType>{z_axis}</CZ></Axes></Record1>"
        f"<Record2><Creator>Jürgen</Creator></Record2><Record3>{size}{points}</Record3></p:ISO5436_2>"
    ).encode("cp1252")
    members = {"main.xml": xml, "bindata/data.bin": data, "md5checksum.hex": hashlib.md5(xml).hexdigest()}
    return zipped({folder + name: content for name, content in (members | (more or {})).items()})


def sdf_text(rows=Z, nx=10, ny=6):
    header = {"ManufacID": "simulated", "CreateDate": "140320260926", "NumPoints": nx, "NumProfiles": ny}
    header |= {"Xscale": "2e-6", "Yscale": "5e-6", "Zscale": "1e-6", "Compression": 0, "DataType": 7}
    return lines(["aISO-1.0", *(f"{k} = {v}" for k, v in header.items()), "*", *rows, "*", "Lot = 7", "*"], " ")


def sdf_binary(raw, version=b"bISO-1.0"):
    data_type = {"float32": 3, "int8": 4, "int16": 5, "int32": 6, "float64": 7}[raw.dtype.name]
    counts = "II" if version == b"bISO-2.0" else "HH"
    fields = (version, b"simulated", b"140320260926", b"", *raw.shape[::-1], 2e-6, 5e-6, 1e-9, -1, 0, data_type, 0)
    return struct.pack(f"<8s10s12s12s{counts}4d3B", *fields) + raw.tobytes()


def smd(values=LINE, x_axis="I\0 60 mm\0 1.0e0 D\0 0.002", count=60):
    head = ["ISO 5436 - 2000\0simulated\0", "PRF\0 2 ISO5436\0", f"CX\0 {x_axis}", f"CZ\0 A\0 {count} um\0 1.0e0 D\0"]
    body = lines([*head, "\x03", "DATE 14 March 2026\0", "\x03", *map(str, values), "\x03"]).replace("\n", "\r\n")
    return f"{body}{sum(body.encode()) % 65535}\r\n\x03\r\n\x1a"


def taylor_hobson(kind="PRF"):
    axes = ["CX M 6.000000e+001 MM 1.000000e+000 D", "CZ M 6.000000e+001 UM 1.000000e-003 L"]
    keywords = ["SPACING CX 2.000000e-003"] if kind == "PRF" else ["FILTER_MODE ROUGHNESS", "CUTOFF 8.000000e-001"]
    values = [] if kind == "PRF" else [x for x, _ in profile_rows()]
    values += [str(round(1000 * z)) for z in LINE]
    return lines(["1 2", f"SIM 0.000000e+000 {kind}", *axes, "EOR", *keywords, "EOR", *values, "EOR", "EOF"])


def sj_text(*more):
    header = ["// Header", "Version;SJ-410;V.1.014", "Date;14/03/2026;09:26:53", "// Condition-A", "Standard;ISO1997"]
    conditions = ["Profile;R", "Lc;0,08;mm", "N;1", "Pitch;2,0;um", "// Future", "Option;7"]
    return lines([*header, *conditions, "// CalcResult", "Ra;1,5;um;;", "RSm;Err110;um;Zp/Zv:10,0%;", *more])


def surftest_workbook(kind="R", cutoff="0.08mm", x_step=0.002, z=LINE):
    certificate = [
        ["", "Oprator", "x"],
        ["", "Standard", "ISO 1997", "N", "1"],
        ["", " Profile", kind, "Cut-Off", cutoff],
    ]
    data = [["Rkµ    2.463" if i == 0 else None, None, None, None, x_step * (i + 1), h] for i, h in enumerate(z)]
    return workbook(Certificate=certificate, DATA=data)


def surfcom(z, length="10.00000"):
    return lines([length, str(len(z)), *(f"{height:.4f}" for height in z)])


def zygo(kind="ASCII", pitch=2e-6):
    """One count is 1 nm. Both axes have one pitch, and the third point was not measured."""
    title = f"Zygo {kind} Data File - Format {2 if kind == 'ASCII' else 1}"
    head = [title, '1 8 1 1 "Sat Mar 14 09:26:53 2026"', "0 0 4 1 1 255", "7 3 10 6", '"  "', '"  "', '"  "']
    head += [f"0 0.5 6.5536e-005 0 1 0 {pitch} 1773480413", '640 480 0 0 1 0 "10X"', "0 0 1 36 0 1 0 0 0 0"]
    head += ["1 0 20 1 0 0 0 0 0", '0 " "', "1 0", "#"]
    if kind == "XYZ":
        rows = [(7 + i, 3 + j, "No Data" if (j, i) == (0, 2) else Z[j, i]) for j, i in np.ndindex(Z.shape)]
        return lines([*head, *rows, "#"], " ")
    phases = np.where(np.arange(60) == 2, 2147483640, np.rint(1000 * LINE)).astype(int)
    return lines([*head, "15 14 14 14", "#", *phases.reshape(-1, 12), "#"], " ")


def wyko(layout=0, in_nm=1, separator="\t"):
    z = np.where(np.arange(60).reshape(Z.shape) == 2, "Bad", (Z * (1000 if in_nm else 4)).round(3).astype(str))
    rows = z.T if layout == 0 else [(i, j, z[j, i]) for i, j in np.ndindex(Z.T.shape)]
    head = [(f"Wyko ASCII Data File Format {layout}", in_nm, 1), ("X Size", 10), ("Y Size", 6)]
    head += [("Block Name", "Type", "Length", "Value"), ("Wavelength", 7, 4, 500), ("Mult", 7, 4, 2)]
    tail = [("Pixel_size", 7, 4, 0.002), ("Aspect", 7, 4, 2.5), ("Intensity", 3, 240, ""), *np.ones((10, 6), int)]
    return lines([*head, ("RAW_DATA", 3, 240, ""), *rows, *tail], separator)


def kla(is_map=False):
    z = (Z * 1e4).round(1)
    head = [("Data", "disc"), ("Recipe", "simulated"), ("X-Resolution", "2.000000")]
    if is_map:
        head += [("Y-Resolution", "5.000000"), ("Number of Points", 10), ("Number of Traces", 6), "", ("Trace", "Data")]
        return lines([*head, *((j + 1, *row) for j, row in enumerate(z))], "\t")
    head += [("Points", 60), ("", "Raw", "RawLevel", "Rough")]
    return lines([*head, *((i + 1, height, height - 5, height / 2) for i, height in enumerate(z.ravel()))], "\t")


def talymap(area="Pole otworu"):
    rows = [(name, value, unit, "", 3, "s", "") for name, value, unit in ((area, 0.0003, "mm²"), ("Ra", 10, "µin"))]
    titles = "Name;Value;Unit;Context;Frame Number;Studiable name;"
    return lines([r"C:\Users\somebody\disc 4.mnt", "2026/03/14;09:26:53", "", titles, *rows, *rows], ";")


def csm(mode="Single-way mode", mu=MU, mean=None, force="N"):
    scale = 1000 if force == "mN" else 1
    header = ["Tribometer module /  Version 4.4", "Instrument", "- Date of measurement: 14.03.2026 09:26:53", ""]
    header += ["Sequence", f"- {mode}", "- Radius: 3,00 [mm]" if "way" in mode else "- 1/2 Amplitude: 3,00 [mm]"]
    header += [f"- Normal load: {5 * scale},00 [{force}]", "", "Start \tmin \tmax \tmean \tstd. dev."]
    names = f"Time [s]\tDistance [m]\tlaps\tMax linear speed [cm/s]\tNominal Load [{force}]\tµ"
    rows = [(i / 2, i / 20, i, 10.0, 5.0 * scale, value) for i, value in enumerate(mu)]
    statistics = [(mu[0], mu.min(), mu.max(), mean or mu.mean(), mu.std())]
    numbers = [lines(part, "\t").replace(".", ",") for part in (statistics, rows)]
    return lines(header) + numbers[0] + lines(["", "Raw Data", names]) + numbers[1]


def umt(declared=20):
    text = lines(["Created by CETR UMT ver.1", "Total number of steps = 2", "Run date 14 Mar 2026 09:26:53"])
    for step, sign in enumerate((1, -1)):
        text += lines([f"Step No. {step + 1}", f"Data Count   = {declared}", "", "Fx,Fz,T,COF", "g,g,sec,", ""])
        text += lines((f"{sign * 500 * mu:.3f}", -500, i / 2, mu) for i, mu in enumerate(MU[20 * step :][:20]))
    return text


def rtec(positions=(-9.0, -12.0)):
    names = "Step, Timestamp, RecipeStep, DAQ.COF (),XYZ.Y Position (mm),DAQ.Fz (N),"
    head = f"Recipe, UpperSample, Averaging, LogFrequency, Type, Radius\rx.Rx,,100,1000,Rotary,1,\r\n{names}\r\n"
    rows = [(4 + 3 * (i // 20), i % 20 / 2, 4, mu, positions[i // 20], 5, "") for i, mu in enumerate(MU)]
    return head + lines(rows) + "\r\nTotalTime\r\n00:00:21.5\r\n"


def phoenix():
    rows = [("", f"09:26:{i:02d}", 2, f"{i / 2}", "5,", mu, "") for i, mu in enumerate(MU)]
    rows.insert(10, "Fast data in simulated-h001.TSV")
    names = "\tTime\tThis Step\tTest Time\tLoad\tFriction Coefficient\t"
    head = ["Test control file\t\tA.TSF", "Test started at 09:26:53 on 2026-03-14", names]
    return lines([*head, *rows, "Test completed at 09:27:13 on 2026-03-14"], "\t").replace(".", ",")


def mtm():
    text = lines(["MTM311 Test Data File", "Number of steps completed:\t2", "Test started at 04/03/2026 09:26:53"])
    for step in (0, 1):
        names = "Step Time (s)\tTraction Coeff (-)\t\tBall Load (N)\tPin Load (N)"
        text += lines([f"Step {step + 1} started at 04/03/2026 09:27:00", "Step type\tPOD_TIMED", names])
        text += lines(((i / 2, mu, "", "", 5) for i, mu in enumerate(MU[20 * step :][:20])), "\t")
    return text + "\nAll steps completed, test completed normally"


def ducom():
    rows = (f"{i / 2:12.4f};{5 * mu:10.5f};;\r".replace(".", ",") for i, mu in enumerate(MU))
    return "      TIME;     FF;\r" + "".join(rows)


def every_native_format(z=Z):
    return {
        "bcr": ("bcr", native_files.bcr(z)),
        "tmd": ("truemap-tmd", native_files.tmd(z)),
        "nms": ("nanofocus-nms", native_files.nms(z)),
        "al3d": ("alicona-al3d", native_files.al3d(z)),
        "plu": ("sensofar-plu", native_files.plu(z)),
        "plux": ("sensofar-plux", zipped(native_files.plux_members(z))),
        "gwy": ("gwyddion", native_files.gwy(z)),
        "vk4": ("keyence-vk", native_files.vk4(z)),
        "datx": ("zygo-datx", native_files.datx(z)),
    }


def every_format():
    """Name to the format, and the content."""
    raw = np.rint(Z * 1000).astype(int)
    contents = {
        "sur": ("digital-surf", sur_object(raw, units=(b"mm", b"mm", b"nm"))),
        "compressed sur": ("digital-surf", sur_object(raw, units=(b"mm", b"mm", b"nm"), streams=2)),
        "x3p": ("x3p", x3p()),
        "sdf text": ("sdf", sdf_text()),
        "sdf binary": ("sdf", sdf_binary(raw.astype("int16"))),
        "smd": ("smd", smd()),
        "prf": ("taylor-hobson", taylor_hobson()),
        "mod": ("taylor-hobson", taylor_hobson("MOD")),
        "sj results": ("surftest-text", sj_text()),
        "sj points": ("surftest-text", sj_text("// Profile", *map(str, LINE))),
        "xlsx": ("surftest-workbook", surftest_workbook()),
        "xls": ("surftest-workbook", (Path(__file__).parent / "data" / "simulated_surftest.xls").read_bytes()),
        "surfcom": ("surfcom", surfcom(np.tile(LINE, 2) + 7, "0.23800")),
        "zygo ascii": ("zygo-ascii", zygo()),
        "zygo xyz": ("zygo-xyz", zygo("XYZ")),
        "zygo slice": ("zygo-slices", lines(["X,Y,Slice", *((2 * i, z, "Slice 1") for i, z in enumerate(LINE))])),
        "wyko": ("wyko-ascii", wyko()),
        "wyko rows": ("wyko-ascii", wyko(1, 0, ",")),
        "kla": ("kla-tencor", kla()),
        "kla map": ("kla-tencor", kla(is_map=True)),
        "talymap": ("mountains-results", talymap()),
        "batch": ("mountains-results", "#,#,#,6,\n#,#,#,Ra (Filter),\n#,#,#,µm,\n2026/03/14,09:26:53,a.mnt,1.5,\n"),
        "profile": ("profile-table", lines(profile_rows())),
        "point list": ("profile-table", lines(["Pitch: 2 um", "60", *map(str, LINE)])),
        "xyz": ("surface-table", lines(xyz_rows())),
        "matrix": ("surface-table", lines(["# dx = 2 um", "# dy = 5 um", *Z], "\t")),
        "csm": ("anton-paar-csm", csm()),
        "umt": ("bruker-umt", umt()),
        "rtec": ("rtec", rtec()),
        "phoenix": ("phoenix", phoenix()),
        "mtm": ("pcs-mtm", mtm()),
        "ducom": ("ducom", ducom()),
        "log": ("friction-table", lines([("Time (s)", "COF"), *log_rows()])),
    }
    contents |= every_native_format()
    return {name: (kind, data.encode() if isinstance(data, str) else data) for name, (kind, data) in contents.items()}

"""Simulated native files, written from the layouts. Each takes heights in µm, 2 µm apart along x and 5 µm along y."""

import io
import struct

import h5py
import numpy as np


def _floats(z, void=np.nan, kind="<f4"):
    return np.where(np.isnan(z), void, z).astype(kind).tobytes()


def bcr(z, unit="um"):
    ny, nx = z.shape
    entries = {"fileformat": "bcrf", "xpixels": nx, "ypixels": ny, "xlength": 2000 * nx, "ylength": 5000 * ny}
    header = "".join(f"{name} = {value}\n" for name, value in (entries | {"zunit": unit}).items())
    return header.encode().ljust(2048) + _floats(z, 3.402823e38)


def tmd(z, comment=b"Created by TrueMap v6\r\n"):
    ny, nx = z.shape
    size = struct.pack("<II4f", nx, ny, 0.002 * nx, 0.005 * ny, 0, 0)
    return b"Binary TrueMap Data File v2.0\r\n\0" + comment + b"\0" + size + _floats(z / 1e3, -1e10)


def nms(z):
    low, high = np.nanmin(z), np.nanmax(z)
    header = bytearray(3468)
    struct.pack_into("<dd9s", header, 16, low, high, b"OM_MS_2.0")
    struct.pack_into("<IIdd", header, 1368, *z.shape[::-1], 2000, 5000)
    return bytes(header) + _floats(np.rint((z - low) / (high - low) * 65534), 0, "<u2")


def al3d(z):
    tags = {"Cols": z.shape[1], "Rows": len(z), "PixelSizeXMeter": 2e-6, "PixelSizeYMeter": 5e-6}
    tags |= {"InvalidPixelValue": 3e15, "DepthImageOffset": 17 + 52 * 8 + 256}
    listed = ({"Version": 1, "TagCount": len(tags)} | tags).items()
    header = b"".join(struct.pack("20s30s2s", name.encode(), str(value).encode(), b"\r\n") for name, value in listed)
    return b"AliconaImaging\0\r\n" + header + bytes(256) + _floats(z / 1e6, 3e15)


def plu(z):
    ny, nx = z.shape
    header = struct.pack("<128sI256s", b"Sat Mar 14 09:26:53 2026\n", 0, b"")
    header += struct.pack("<3I7f5I", ny, nx, 0, 1, 2, 5, 0, 0, 0, 0, 3, 0, 0, 0, 0)
    header += struct.pack("<5IdfII8BI", nx, ny, nx, ny, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0)
    return header + struct.pack("<II", ny, nx) + _floats(z, 1000001) + bytes(8)


def plux_members(z):
    general = f"<IMAGE_SIZE_X>{z.shape[1]}</IMAGE_SIZE_X><IMAGE_SIZE_Y>{len(z)}</IMAGE_SIZE_Y>"
    general += "<FOV_X>2</FOV_X><FOV_Y>5</FOV_Y><DATE>2026-03-14 09:26:53</DATE>"
    info = "<INFO><ITEM_0><NAME>Device</NAME><VALUE>S neox</VALUE></ITEM_0></INFO>"
    layer = "<LAYER_0><FILENAME_Z>LAYER_0.raw</FILENAME_Z></LAYER_0>"
    return {"LAYER_0.raw": _floats(z), "index.xml": f"<xml><GENERAL>{general}</GENERAL>{info}{layer}</xml>"}


def gwy(z, channels=(("Amplitude", "m"), ("Bias", "V"), ("Topography", "m"))):
    def thing(kind, body):
        return b"%b\0%b%b" % (kind, struct.pack("<I", len(body)), body)

    def unit(name, text):
        return b"%b\0o%b" % (name, thing(b"GwySIUnit", b"unitstr\0s%b\0" % text.encode()))

    ny, nx = z.shape
    parts = b""
    for number, (title, z_unit) in enumerate(channels):
        body = b"xres\0i%byres\0i%b" % (struct.pack("<i", nx), struct.pack("<i", ny))
        body += b"xreal\0d%byreal\0d%b" % (struct.pack("<d", 2e-6 * nx), struct.pack("<d", 5e-6 * ny))
        body += unit(b"si_unit_xy", "m") + unit(b"si_unit_z", z_unit)
        body += b"data\0D" + struct.pack("<I", z.size) + _floats(z / 1e6, kind="<f8")
        parts += b"/%d/data\0o%b/%d/data/title\0s%b\0" % (number, thing(b"GwyDataField", body), number, title.encode())
    return b"GWYP" + thing(b"GwyContainer", parts)


def vk4(z):
    """Counts of 1 nm from a floor 50 µm below. A count of zero was not measured."""
    ny, nx = z.shape
    settings = [0] * 76
    settings[1:7], settings[42:45] = (2026, 3, 14, 9, 26, 53), (2_000_000, 5_000_000, 1000)
    offsets = [84, *[0] * 5, 84 + 4 * 100, *[0] * 11]
    header = b"VK4_" + bytes(8) + struct.pack("<18I", *offsets) + struct.pack("<76I", *settings).ljust(400, b"\0")
    counts = _floats(np.rint(1000 * (z + 50)), 0, "<u4")
    return header + struct.pack("<7I", nx, ny, 32, 0, len(counts), 0, 0) + bytes(768) + counts


def datx(z):
    converter = np.dtype([("Category", "S16"), ("BaseUnit", "S16"), ("Parameters", float, 4)])
    links = [("Root", "Measurement", "{m}"), ("{m}", "Surface", "{s}"), ("{s}", "Path", "/Data/Surface/{1}")]
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        table = np.array(links, [("Source", "S24"), ("Link", "S24"), ("Destination", "S24")])
        file.create_dataset("MetaData", data=table, track_times=False)
        surface = file.create_dataset("Data/Surface/{1}", data=np.nan_to_num(1000 * z, nan=1e308), track_times=False)
        surface.attrs.update({"No Data": [1e308], "Unit": ["NanoMeters"]})
        for axis, step in (("X", 2e-6), ("Y", 5e-6)):
            surface.attrs[f"{axis} Converter"] = np.array([("LateralCat", "Pixels", (0, step, 0, 0))], converter)
        surface.attrs["Z Converter"] = np.array([("HeightCat", "NanoMeters", (0, 5e-7, 0.5, 1))], converter)
    return buffer.getvalue()

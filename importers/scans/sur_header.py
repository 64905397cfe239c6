"""The 512 bytes that start each object of a Digital Surf file."""

import numpy as np

PLAIN, COMPRESSED = b"DIGITAL SURF", b"DSCOMPRESSED"
PROFILE, SURFACE = 1, 2
MISSING_BELOW_MINIMUM = 2
"""A non-measured point holds the raw minimum less this."""

_FIELDS = {
    "signature": (0, "S12"),
    "objects": (14, "<u2"),
    "version": (16, "<i2"),
    "type": (18, "<i2"),
    "name": (20, "S30"),
    "operator": (50, "S30"),
    "layers": (80, "<i2"),
    "has_missing": (86, "<i2"),
    "absolute": (88, "<i2"),
    "bits": (98, "<i2"),
    "raw_min": (100, "<i4"),
    "raw_max": (104, "<i4"),
    "nx": (108, "<i4"),
    "ny": (112, "<i4"),
    "points": (116, "<u4"),
    "steps": (120, "(3,)<f4"),
    "axis_names": (132, "(3,)S16"),
    "step_units": (180, "(3,)S16"),
    "display_units": (228, "(3,)S16"),
    "unit_ratios": (276, "(3,)<f4"),
    "inverted": (290, "<i2"),
    "clock": (306, "(6,)<i2"),  # second, minute, hour, day, month, year
    "duration": (320, "<f4"),
    "comment_bytes": (334, "<u2"),
    "private_bytes": (336, "<u2"),
    "offsets": (466, "(3,)<f4"),
}
HEADER = np.dtype(
    {
        "names": list(_FIELDS),
        "offsets": [offset for offset, _ in _FIELDS.values()],
        "formats": [layout for _, layout in _FIELDS.values()],
        "itemsize": 512,
    }
)

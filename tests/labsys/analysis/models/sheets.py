"""The publications' worked examples as sheets."""

from labsys.sheet import load_sheet

WORKED_EXAMPLE = {
    "specimen": {"material": "CW307G"},
    "counterbody": {"material": "102Cr6", "RSm2": "0.17 mm"},
    "surface": {"Sa": "1.7 um", "Sq": "2.15 um", "RSm1": "0.035 mm", "RSm2": "1.16 mm", "Str": 0.03},
    "test": {"pressure": "1.45 MPa", "speed": "0.3 m/s", "friction": 0.18, "distance": "4000 m"},
}
ELASTIC = {
    "specimen": {"hardness": "2000 MPa", "stress_constant": 3, "elastic_exponent": 4},
    "surface": {"Sa": "0.05 um", "Sq": None, "RSm1": "60 um", "RSm2": "1.2 mm", "Str": 0.05},
    "test": {"pressure": "0.2 MPa", "friction": 0.1},
    "model": {"cycles_factor": 1},
}


def merged(*layers):
    """Later layers override earlier ones key by key. None takes a key out."""
    sheet = {}
    for layer in layers:
        for name, value in layer.items():
            sheet[name] = {**sheet.get(name, {}), **value} if isinstance(value, dict) else value
    return load_sheet(sheet)


def example(*layers, **changes):
    return merged(WORKED_EXAMPLE, *layers, changes)


def series_sheet(series, *layers, **changes):
    typed = {
        "specimen": {"material": series.material},
        "counterbody": {"material": series.counterbody, "RSm2": f"{series.counterbody_RSm2} um"},
        "surface": {"Sa": f"{series.Sa} um", "RSm1": f"{series.RSm1} um", "Str": series.Str},
        "test": {
            "pressure": f"{series.pressure} MPa",
            "speed": f"{series.speed} m/s",
            "distance": f"{series.wear_after_running_in[-1][0]} m",
        },
    }
    return merged(typed, *layers, changes)


def codes(result):
    return {finding.code for finding in result.findings}

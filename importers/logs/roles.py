"""What a log's columns can mean, and the names that they usually go by."""

from importers import units

ROLE_UNITS = {
    "time": units.TIME,
    "friction_force": units.FORCE,
    "load": units.FORCE,
    "nominal_load": units.FORCE,
    "distance": units.DISTANCE,
    "speed": units.SPEED,
    "radius": units.LENGTH,
    "torque": units.TORQUE,
}
OWN_UNIT = {
    "time": "s",
    "friction_force": "N",
    "load": "N",
    "nominal_load": "N",
    "distance": "m",
    "speed": "m/s",
    "radius": "mm",
    "torque": "N·m",
}
AXES = ("time", "cycle", "laps", "distance")
"""A log runs along the first of these that it has."""

USUAL_NAMES: dict[str, tuple[str, ...]] = {
    "time": (
        *("test time", "elapsed time", "time elapsed", "time", "t", "step time", "timestamp", "seconds"),
        *("zeit", "temps", "tiempo", "czas", "tempo", "versuchszeit", "prüfzeit", "время", "時間", "时间"),
        *("elapsed", "run time", "running time", "relative time", "sliding time", "test duration"),
    ),
    "mu": (
        *("µ", "mu", "cof", "friction coefficient", "coefficient of friction", "friction coeff", "friction coef"),
        *("frict coeff", "coef of friction"),
        *("coeff of friction", "traction coeff", "traction coefficient", "reibwert", "reibungskoeffizient"),
        *("reibungszahl", "coefficient de frottement", "coeficiente de fricción", "współczynnik tarcia"),
        *("reibzahl", "coeficiente de atrito", "коэффициент трения", "摩擦係数", "摩擦系数", "friction"),
    ),
    "friction_force": (
        *("friction force", "frictional force", "traction force", "tangential force", "reibkraft", "reibungskraft"),
        *("force de frottement", "fuerza de fricción", "siła tarcia", "friction", "ff", "ft", "摩擦力"),
    ),
    "load": (
        *("normal force", "normal load", "load", "fn", "fz", "normalkraft", "force normale", "carga"),
        *("prüfkraft", "载荷", "试验力", "荷重"),
    ),
    "nominal_load": ("nominal load",),
    "distance": ("distance", "sliding distance", "gleitweg", "distancia"),
    "speed": ("sliding speed", "sliding velocity", "linear speed", "max linear speed", "speed", "velocity"),
    "step": ("step", "sequence id"),
    "test": ("test number",),
    "laps": ("laps",),
    "torque": (
        "friction torque",
        "frictional torque",
        "friction moment",
        "reibmoment",
        "torque",
        "drehmoment",
        "tz",
        "mz",
    ),
    "cycle": (
        *("cycle", "cycles", "cycle number", "cycle no", "cycle count", "number of cycles", "no of cycles"),
        *("sliding cycles", "n cycles", "zyklus", "zyklen", "ciclo", "ciclos", "revolutions", "number of revolutions"),
    ),
    "radius": ("track radius", "radius"),
}
"""Where a table has several, the earlier wins."""

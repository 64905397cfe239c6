import pytest

from labsys.units import UnitError, parse_quantity


@pytest.mark.parametrize(
    ("typed", "unit", "expected"),
    [
        ("0.8mm", "µm", 800),
        ("0,8 MM", "µm", 800),
        ("1.7 μm", "µm", 1.7),
        ("40 uin", "µm", 1.016),
        ("1 500 m", "m", 1500),
        ("1.45 mpa", "MPa", 1.45),
        ("115 GPa", "MPa", 115000),
        ("100 HV", "MPa", 980.665),
        ("500 g", "N", 4.903325),
        ("2 mg", "g", 0.002),
        ("10 lb", "N", 44.482216152605),
        ("1 lb", "g", 453.59237),
        ("2 мм", "µm", 2000),
        ("30 cm/s", "m/s", 0.3),
        ("2 days", "h", 48),
        ("1e-5 mm3/Nm", "mm³/(N·m)", 1e-5),
        ("1e-14 m^3/(N*m)", "mm³/(N·m)", 1e-5),
        ("8500 kg/m3", "g/cm³", 8.5),
        ("20 mPa·s", "Pa·s", 0.02),
        ("510 1/min", "rpm", 510),
        ("510 min⁻¹", "rpm", 510),
        ("20 cP", "Pa·s", 0.02),
        ("0.002 /um2", "1/mm²", 2000),
        ("39 %", "", 0.39),
        (0.03, "", 0.03),
    ],
)
def test_typed_values_convert(typed, unit, expected):
    assert parse_quantity(typed, unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("typed", "unit", "message"),
    [
        (5, "N", "needs a unit"),
        ("5 mm", "N", "not a unit that converts"),
        ("1,500 m", "m", "could mean 1500 or 1.500"),
        ("1.500,5 m", "m", "not a unit"),
        ("five N", "N", "does not start with a number"),
        (float("nan"), "", "does not start with a number"),
        (True, "", "does not start with a number"),
        ("1e999 m", "m", "too large"),
        ("1 m**9**9**9", "m", "not a unit"),
    ],
)
def test_doubtful_values_are_refused(typed, unit, message):
    with pytest.raises(UnitError, match=message):
        parse_quantity(typed, unit)

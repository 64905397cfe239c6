import pytest

from importers.errors import LabsysError
from labsys.analysis.texture import pool_texture
from labsys.analysis.texture.planning import plan_texture
from labsys.simulate.surfaces import ground_surface
from tests.labsys.analysis.texture.scans import codes, of_area


def grid(plan):
    return {name: plan.value(name) for name in ("nx", "ny", "dx", "dy")}


def test_without_limits_the_plan_is_the_protocol():
    plan = plan_texture(ra=3, rsm1=150, aspect=0.05)
    assert [plan.value(name) for name in ("cutoff", "dx", "dy", "scans")] == [2500, 1.5, 1.5, 1]
    assert plan.value("length_x") == pytest.approx(12500, abs=1.5)
    assert set(codes(plan)) == {"plan"}


@pytest.mark.parametrize("limit", [10**4, 10**5, 10**6, 3 * 10**7])
@pytest.mark.parametrize("ra", [0.01, 0.8, 25])
@pytest.mark.parametrize("aspect", [0.03, 1])
def test_the_plan_keeps_to_the_point_limit_and_resolves_the_texture(limit, ra, aspect):
    plan = plan_texture(ra=ra, aspect=aspect, max_points=limit)
    assert plan.value("nx") * plan.value("ny") <= limit
    assert plan.value("dx") <= plan.method["RSm1"] / 10


def test_limits_on_the_grid_and_the_size_hold():
    plan = plan_texture(ra=1, rsm1=35, max_grid=(1024, 768))
    assert plan.value("nx") <= 1024 and plan.value("ny") <= 768
    small = plan_texture(ra=1, rsm1=35, max_size=1000)
    assert small.value("length_y") == 1000
    assert codes(small)["lay-longer-than-scan"] == "warning"
    with pytest.raises(LabsysError, match="no useful scan"):
        plan_texture(max_points=100)


def test_measuring_as_planned_meets_the_verdict():
    plan = plan_texture(ra=1, rsm1=40, aspect=0.1, max_points=60_000, relative_error=0.01)
    assert plan.value("scans") > 2
    surfaces = (ground_surface(sa=1, rsm1=40, aspect=0.1, seed=seed, **grid(plan)) for seed in range(99))
    results = [of_area(next(surfaces), plan.value("dx"), plan.value("dy")) for _ in range(plan.value("scans") + 1)]
    assert pool_texture(results, relative_error=0.01).method["enough_measurements"]
    assert not pool_texture(results[: len(results) // 2 - 1], relative_error=0.01).method["enough_measurements"]

import numpy as np
import pytest
from scipy import stats

from labsys.analysis.groups import compare_groups, holm
from storage.results import Quantity, Result


def compared(groups, name="specific_wear_rate", by=("material",), loads=None):
    named = {key: {f"{key}{number}": float(v) for number, v in enumerate(values)} for key, values in groups.items()}
    results = {
        sample: Result({"load": Quantity((loads or {}).get(key, 5.0), "N")}, method={"materials": [key, None]})
        for key, members in named.items()
        for sample in members
    }
    return compare_groups(named, results, name, "", by)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("name", ["specific_wear_rate", "mu_steady"])
def test_means_and_pairs_are_scipys(seed, name):
    rng = np.random.default_rng(seed)
    groups = {key: rng.lognormal(rng.normal(-1, 0.4), rng.uniform(0.05, 0.4), rng.integers(2, 7)) for key in "ABC"}
    to, back = (np.log, np.exp) if name == "specific_wear_rate" else (np.asarray, np.asarray)
    result = compared(groups, name)
    for row in result.tables["groups"].rows:
        values = to(groups[row["name"]])
        expected = back([values.mean(), *stats.ttest_1samp(values, 0).confidence_interval()])
        assert [row["value"], row["low"], row["high"]] == pytest.approx(expected, rel=1e-9)
    pairs = result.tables["differences"].rows
    tests = [stats.ttest_ind(to(groups[row["a"]]), to(groups[row["b"]]), equal_var=False) for row in pairs]
    for row, test in zip(pairs, tests, strict=True):
        assert [row["low"], row["high"]] == pytest.approx(back(test.confidence_interval()), rel=1e-9)
    expected = np.minimum(1, np.maximum.accumulate(np.sort([test.pvalue for test in tests]) * [3, 2, 1]))
    assert sorted(row["p"] for row in pairs) == pytest.approx(expected, rel=1e-9)
    assert [row["significant"] for row in pairs] == [row["p"] < 0.05 for row in pairs]
    assert not result.findings


def test_holm_keeps_the_order_of_its_inputs():
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


@pytest.mark.parametrize("groups", [{"A": [1], "B": [2, 3]}, {"A": [1, 1], "B": [2, 2]}])
def test_without_scatter_there_is_no_test(groups):
    (pair,) = compared(groups).tables["differences"].rows
    assert (pair["p"], pair["low"], pair["significant"]) == (None, None, False)


def test_a_gain_is_compared_by_differences():
    result = compared({"A": [-1, 1], "B": [4, 6]})
    assert (result.method["scale"], result.tables["differences"].rows[0]["value"]) == ("difference", -5)


def test_what_else_differs_is_named():
    (finding,) = compared({"A": [1, 2], "B": [3, 4]}, loads={"B": 10.0}).findings
    assert "A and B also differ in load" in finding.message

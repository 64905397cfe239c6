from labsys.analysis.assembly import summary
from labsys.settings.reporting import ReportSettings
from tests.labsys.analysis.models.sheets import merged
from tests.labsys.analysis.sample.records import SHEET, analyse, tracks


def test_the_required_life_is_judged_once_and_on_the_widened_interval():
    layer = {"series": "A", "service": {"required_life": "9 h"}}
    slopes = {"B-17": 0.005, "B-18": 0.004, "B-19": 0.006}
    results = {name: analyse(tracks(slope, noise=0.05), layer, name=name) for name, slope in slopes.items()}

    def verdicts(replicates):
        result = summary(results["B-17"], merged(SHEET, layer), replicates, (), ReportSettings())
        return [finding.code for finding in result.findings if finding.code.startswith("required-life")]

    assert verdicts({}) == ["required-life-met"]
    assert verdicts(results) == ["required-life-uncertain"]

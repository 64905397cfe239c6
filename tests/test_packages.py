from collections import Counter

from tests.conftest import ROOT


def test_no_package_holds_more_than_twenty_modules():
    modules = [path for top in ("labsys", "importers", "reports", "storage") for path in (ROOT / top).rglob("[!_]*.py")]
    counts = Counter(path.parent.relative_to(ROOT).as_posix() for path in modules)
    assert {package: count for package, count in counts.items() if count > 20 and "commands" not in package} == {}

from benchmarks.tables import pages


def test_the_generated_pages_are_current():
    outdated = [path.name for path, text in pages().items() if path.read_text(encoding="utf-8") != text]
    assert not outdated, "Run python -m benchmarks.tables"

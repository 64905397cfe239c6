"""Write the manual's generated tables: `python -m benchmarks.tables`."""

from benchmarks.tables import pages

for path, text in pages().items():
    path.write_text(text, encoding="utf-8", newline="\n")

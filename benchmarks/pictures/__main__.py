"""Remake every picture in docs/images. It needs Chromium and Poppler."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import ROOT
from benchmarks.pictures.album import Album
from benchmarks.pictures.tutorial import follow


def main() -> None:
    album = Album(ROOT / "docs" / "images")
    with TemporaryDirectory() as folder:
        follow(Path(folder), album)
    for picture in sorted(album.folder.glob("*.png")):
        print(f"{picture.relative_to(ROOT)}: {picture.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()

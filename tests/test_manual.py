import re
import shlex

import pytest

from tests.conftest import ROOT
from tests.interface import commands, flags

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
COMMANDS = dict(commands())


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_and_flags_exist(page):
    for line in re.findall(r"(?:^ {4}|^|`)(labsys [a-z-][^`\n]*)", page.read_text(encoding="utf-8"), re.MULTILINE):
        words = line.split()
        known = [name for name in (" ".join(words[:3]), " ".join(words[:2])) if name in COMMANDS]
        if known:
            used = {word.split("=")[0] for word in shlex.split(line.rstrip("\\"), comments=True) if word[:2] == "--"}
            assert used <= flags(COMMANDS[known[0]]) | {"--help"}, line
        else:
            assert "--" not in line or words[1] in ("--help", "--version"), line


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


def test_the_guide_stays_short():
    assert 0 < sum(len(page.read_text(encoding="utf-8").split()) for page in (ROOT / "docs/guide").iterdir()) < 6000


@pytest.mark.parametrize("picture", sorted((ROOT / "docs/images").iterdir()), ids=lambda picture: picture.name)
def test_a_picture_is_small_and_shown(picture):
    assert picture.stat().st_size < 150_000
    assert any(f"images/{picture.name})" in page.read_text(encoding="utf-8") for page in PAGES)

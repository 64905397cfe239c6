"""Seeded fuzzers of all that people type: `python -m benchmarks.fuzz [--cases N] [--seed N] [PARSER]...`.

A parser may accept a text or refuse it with a message. Any other exception is a failure, and so is a case that takes
more than a second of CPU time or raises the peak memory by more than 200 MiB.
"""

import argparse
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from random import Random

import psutil

from benchmarks.harness import peak_so_far
from importers.errors import LabsysError
from labsys.layout.naming import label_file, sample_of
from labsys.layout.values import values_from_names
from labsys.operations.search.conditions import parse_condition, parse_text
from labsys.operations.search.names import Names
from labsys.operations.search.queries import parse_sort
from labsys.options.table import OPTIONS, parse_option
from labsys.settings import Settings
from labsys.settings.naming import NamingSettings
from labsys.settings.template import settings_template
from labsys.sheet import FileEntry, Sheet
from labsys.sheet.keys import sheet_keys
from labsys.sheet.salvage import salvage, salvage_lines
from labsys.sheet.unclear import unclear_numbers
from labsys.toml_files import parse_toml, validate
from labsys.toml_text import LARGEST, plain_punctuation
from labsys.units import parse_quantity

MOST_SECONDS, MOST_MIB = 1.0, 200
_LONGEST_PATH = 2000

_NUMBERS = "0 1 5 -3 0,8 5.000 1,500 1'500 1_5 1p5 1e9 1e308 1e999 1e-320 nan inf 007 ٣ ² ½ 04.03.2026 2026-13-01"
_UNITS = "m km µm um mm h min N kg MPa HV HV10 m/s rpm Hz % ° deg °C K cycles g/cm³ mm3/Nm mm^9 1/min MB none auto"
_MARKS = [*"\"'“”„‘’‚\\/.,;:=<>!~#[]{}()*+?^$|&%_- \t\n\r\0\u00a0\u0301\u202e\uffffßİ😀", "..", '"""', "'''", "**"]
_WORDS = "track Spur pos before nach run-in ball and in between is missing true x= y= Sa life load laut C:\\ \\\\srv\\"
_PIECES = [*_NUMBERS.split(), *_UNITS.split(), *_WORDS.split(), *_MARKS]
_TARGETS = ("µm", "m", "N", "MPa", "m/s", "h", "%", "", "°C", "g", "mm³/(N·m)")
_TEMPLATES = ("{year}/{project}/{sample}_{distance}_pos{position}", "{sample} {details}", "{instrument}/{sample}")
_PATTERNS = (
    r"(a+)+$",
    r"((a{9}){99}){9}",
    r"(\w+\s?)*x",
    r"(.*)*\d",
    r"_pos\d",
    r"(?P<value>\d+)+m",
    r"(?P<value>.*)",
    r"(?P<sample>.*)?",
)


def _mutated(random: Random, text: str, longest: int) -> str:
    """Inserts, cuts and repeats. A short stretch repeated many times is what makes a regular expression slow."""
    for _ in range(random.choice((0, 1, 1, 2, 4))):
        at = random.randint(0, len(text))
        end = min(at + random.choice((0, 1, 2, 5, 30)), len(text))
        piece = random.choice((text[at:end], "", "".join(random.choices(_PIECES, k=random.randint(1, 3)))))
        times = random.choice((1, 1, 1, 2, 30, 1000, longest // max(len(piece), 1) // 2))
        text = f"{text[:at]}{piece * times}{text[end:]}"[:longest]
    return text


def _value(random: Random) -> str:
    return f"{random.choice(_NUMBERS.split())}{random.choice(('', ' '))}{random.choice(_UNITS.split())}"


def _toml_value(random: Random) -> str:
    value = _mutated(random, _value(random), 300) if random.random() < 0.3 else _value(random)
    forms = ('"{}"',) * 12 + ("{}", "‘{}’", '["{0}", "{0}"]', '{{ min = "{}" }}', '[{{ distance = "{}" }}]')
    return random.choice((random.choice(forms).format(value),) * 5 + ("true", "3", "-1.5", "nan", "2026-03-04", "[]"))


def values(random: Random) -> Iterator[str]:
    yield (text := _mutated(random, _value(random), LARGEST))
    with suppress(LabsysError):
        parse_quantity(text, random.choice(_TARGETS))
    parse_option(random.choice(list(OPTIONS)), text)


def _many_entries(random: Random) -> Iterator[str]:
    """Now and then a long sheet, sound or with one kind of mistake throughout."""
    form = random.choice(('files.t{0}.distance = "{0} {1}"', '[[checkpoints]]\nlinear_wear = "{0} {1}"'))
    unit = random.choice(("m", "furlong", "foo", None))
    for number in range(1, random.choice((1500,) + (0,) * 200)):
        yield form.format(number, unit or "".join(random.choices("abcdefgh", k=5)))


def sheets(random: Random) -> Iterator[str]:
    keys = [*sheet_keys(), *(f'files."a.pro".{key}' for key in sheet_keys(FileEntry)), "limits.life", "checkpoints"]
    lines = (f"{key} = {_toml_value(random)}" for key in random.sample(keys, random.choice((1, 1, 2, 8, 30))))
    yield (text := _mutated(random, "\n".join([*lines, *_many_entries(random)]), LARGEST))
    text = plain_punctuation(text)
    try:
        table = parse_toml(text, "sheet")
    except LabsysError:
        unclear_numbers(salvage_lines(text, "sheet").sheet)
    else:  # A lab keeps what is sound in a sheet, while `labsys predict` takes all of it or nothing.
        unclear_numbers(salvage(table, "sheet").sheet if random.random() < 0.7 else validate(Sheet, table, "sheet"))


def settings(random: Random) -> Iterator[str]:
    lines = settings_template(["share"]).splitlines()
    for number in random.sample([number for number, line in enumerate(lines) if " = " in line], 2):
        key, _, example = lines[number].removeprefix("# ").partition(" = ")
        lines[number] = f"{key} = {random.choice((_toml_value(random), _mutated(random, example, LARGEST // 3)))}"
    yield (text := "\n".join(lines))
    validate(Settings, parse_toml(plain_punctuation(text), "settings"), "settings")


def names(random: Random) -> Iterator[str]:
    words = [random.choice((_value(random), random.choice(_WORDS.split()), "B17")) for _ in range(random.randint(1, 6))]
    name = _mutated(random, random.choice("_ -/").join(words), _LONGEST_PATH)
    path = f"{random.choice(('B17', '2019/bushes', 'a' * 40))}/{name}.pro"
    rule = random.choice(("sample", "track", "distance", "position"))
    template = _mutated(random, random.choice(_TEMPLATES), _LONGEST_PATH)
    own = random.choice(({}, {}, {"templates": [template]}, {rule: _mutated(random, random.choice(_PATTERNS), 300)}))
    yield f"{path} with {own}"
    rules = validate(NamingSettings, own, "naming")
    if sample_of(path, rules):
        values_from_names([path], rules)
        label_file(path, "profile", rules, FileEntry(), "sheet")


def queries(random: Random) -> Iterator[str]:
    name = random.choice(("Sa", "life", "load", "material", "measured", "simulated", "custom.x", "role"))
    forms = (
        "{0} < {1}",
        "{0} = {1}..{2}",
        "{1} < {0} < {2}",
        "{0} between {1} and {2}",
        "{0} in {1}, {2}",
        "{0} ~ {1}",
    )
    yield (text := _mutated(random, random.choice(forms).format(name, _value(random), _value(random)), LARGEST))
    known = Names({})
    with suppress(LabsysError):
        parse_text(text)
    with suppress(LabsysError):
        parse_sort(text, known)
    parse_condition(text, known)


Fuzzer = Callable[[Random], Iterator[str]]
"""Yields the text that it has made up, and then parses it."""
FUZZERS: dict[str, Fuzzer] = {each.__name__: each for each in (values, sheets, settings, names, queries)}


def run(name: str, cases: int, seed: int) -> int:
    """Prints a row of the table, and each failure. Returns how many there were."""
    process, failures, accepted, slowest, largest = psutil.Process(os.getpid()), 0, 0, 0.0, 0.0
    for number in range(cases):
        case = FUZZERS[name](Random(f"{name} {seed} {number}"))
        text, fault = next(case), None
        started, before = time.process_time(), peak_so_far(process)
        try:
            next(case, None)
            accepted += 1
        except LabsysError:
            pass
        except Exception:
            fault = traceback.format_exc(limit=-3)[-1000:]
        seconds, grown = time.process_time() - started, (peak_so_far(process) - before) / 2**20
        slowest, largest = max(slowest, seconds), max(largest, grown)
        if fault or seconds > MOST_SECONDS or grown > MOST_MIB:
            failures += 1
            print(f"{name}, case {number}: {fault or f'{seconds:.1f} s, {grown:.0f} MiB'}\n  {text[:300]!a}")
    print(f"| {name} | {cases} | {accepted} | {failures} | {slowest:.2f} | {largest:.0f} |", flush=True)
    return failures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parsers", nargs="*", metavar="PARSER", help=f"{', '.join(FUZZERS)}; by default all")
    parser.add_argument("--cases", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    parse_quantity("1 furlong", "m")  # The library of rare units is loaded once, whatever the text.
    print("| Parser | Cases | Accepted | Failures | Slowest, s of CPU | Peak rose by, MiB |\n|---|---|---|---|---|---|")
    sys.exit(bool(sum(run(name, options.cases, options.seed) for name in options.parsers or FUZZERS)))


if __name__ == "__main__":
    main()

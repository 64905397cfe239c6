"""Simulated shares, each with habits drawn at random, and the samples that their owners meant."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

# Track, surface, before, log, scans' folder, logs' folder, sample, position, cycles.
_KNOWN = (
    ("track", "surface", "before", "friction", "profiles", "tribometer", "Sample", "pos", "cycles"),
    ("Spur", "Rauheit", "vorher", "Reibwert", "Tastschnitt", "Tribometer", "Probe", "Pos", "Zyklen"),
    ("piste", "rugosité", "avant", "frottement", "profilomètre", "tribomètre", "Essai", "point", "cycles"),
    ("huella", "superficie", "antes", "fricción", "perfiles", "tribómetro", "Muestra", "pos", "ciclos"),
    ("traccia", "rugosità", "prima", "attrito", "profili", "tribometro", "Provino", "punto", "cicli"),
    ("ślad", "chropowatość", "przed", "tarcie", "profilometr", "trybometr", "Próbka", "poz", "cykli"),
)
# labsys has none of these words.
_UNKNOWN = (
    ("iz", "yüzey", "önce", "sürtünme", "Kesitler", "Deneyler", "Numune", "nokta", "devir"),
    ("Furche", "Fläche", "Ausgang", "Schrieb", "Raum Nord", "Prüfstand", "Stück", "Ort", "Hübe"),
    ("xsec", "topo", "fresh", "mu", "Optics", "Rig", "Coupon", "site", "passes"),
)
_PROJECTS = ("bushes", "Lager", "gears 2", "ANR-Tribo", "P4711", "Müller GmbH", "thesis", "coatings")
_PEOPLE = ("AK", "students", "guest")
_MATERIALS = ("steel", "CuSn8", "PEEK", "Al2O3", "TiN", "DLC", "WC-Co", "Inconel 718")
_WORDS = ("Alpha", "Bravo", "Delta", "Kilo", "Lima", "Oscar")
STRUCTURES = (
    "one flat folder",
    "a folder for each sample",
    "folders inside each sample's",
    "a folder for each instrument",
    "instruments above the projects",
    "a folder for each day",
    "logs alone",
    "one test in many files",
)


@dataclass(frozen=True)
class Saved:
    path: str
    sample: str
    """Unique on the share."""
    part: int | None = None
    """Which file of a log it is. None for a scan."""


@dataclass(frozen=True)
class SimulatedShare:
    files: list[Saved]
    structure: str
    known_words: bool
    planned: list[str]

    def write(self, root: Path) -> None:
        for number, file in enumerate(self.files):
            target = root / file.path
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_text(scan_text(number) if file.part is None else log_text(file.part, number), encoding="utf-8")
        if self.planned:
            rows = "".join(f"{name};Bronze;10;0.1\n" for name in self.planned)
            (root / "Test plan.csv").write_text(f"Sample;Material;Load [N];Speed [m/s]\n{rows}", encoding="utf-8")


def scan_text(seed: int) -> str:
    noise = Random(seed)
    return "x [mm],z [um]\n" + "".join(f"{index / 100:.2f},{noise.gauss(0, 1):.3f}\n" for index in range(64))


def log_text(part: int, seed: int) -> str:
    noise, times = Random(seed), range(40 * part + 1, 40 * part + 41)
    return "Time [s],Distance [m],COF\n" + "".join(f"{t},{t / 10},{noise.gauss(0.3, 0.01):.4f}\n" for t in times)


def simulated_share(seed: int) -> SimulatedShare:
    """One in four mixes two or three habits, each under a folder of its own."""
    draw = Random(seed)
    known = draw.random() < 0.7
    tops = draw.sample(("2018", "2021", "archive", "lab B"), draw.choice((2, 3))) if draw.random() < 0.25 else [""]
    habits = [_Habit(draw, draw.choice(_KNOWN if known else _UNKNOWN), top) for top in tops]
    files = [file for habit in habits for file in habit.files()]
    names = [file.sample.rpartition("/")[2] for file in files]
    structure = habits[0].structure if len(habits) == 1 else "mixed habits"
    return SimulatedShare(files, structure, known, list(dict.fromkeys(names)) if draw.random() < 0.2 else [])


class _Habit:
    def __init__(self, draw: Random, words: tuple[str, ...], top: str) -> None:
        self.draw, self.top, self.structure = draw, top, draw.choice(STRUCTURES)
        self.track, self.surface, self.before, self.log, self.scans, self.logs, noun, position, cycles = words
        gap = self.gap = draw.choice("__ -")
        material = draw.choice(_MATERIALS)
        namings: tuple[Callable[[int], str], ...] = (
            lambda n: f"B{n + 17}",
            lambda n: f"{noun}{gap}{n + 1}",
            lambda n: f"V-{n + 1:02}",
            lambda n: f"{material}{gap}{n + 1}",
            lambda n: f"{material}{gap}{10 * (n // 2 + 1)}N{gap}{n % 2 + 1}",
            lambda n: f"21-{n + 14:03}",
            lambda n: f"{n + 2041}",
            lambda n: _WORDS[n],
            lambda n: f"{_MATERIALS[n]}",
            lambda n: f"K{n // 2 + 1}{'AB'[n % 2]}",
        )
        self.naming = draw.choice(namings)
        self.checkpoints = draw.choice(
            (
                [""],
                [""],
                ["500m", "1000m"],
                ["1km", "2.5km"],
                ["2h", "4h"],
                [f"5000{gap}{cycles}", f"20000{gap}{cycles}"],
            )
        )
        self.positions = draw.choice(
            ([""], [""], [f"{position}1", f"{position}2"], ["0deg", "90deg"], ["1", "2", "3"], ["a", "b"])
        )
        self.says_role, self.has_before, self.has_log = (draw.random() < share for share in (0.7, 0.3, 0.8))
        self.order = draw.choice(("name", "name", "name", "role", "date", "number"))
        self.lower_logs, self.repeats_name = draw.random() < 0.2, draw.random() < 0.4
        self.scan_extension = draw.choice((".csv", ".txt", ".asc"))
        self.count = 0

    def files(self) -> Iterator[Saved]:
        projects = self.draw.sample(_PROJECTS, self.draw.choice((1, 2, 3)))
        above = self.draw.choice(("", "{p}", "{y}/{p}", "{w}/{p}", "{y}", "{y} {p}", "{m}"))
        restarts = self.draw.random() < 0.5
        first = 0
        for index, project in enumerate(projects if above else projects[:1]):
            place = above.format(p=project, y=2015 + index, w=_PEOPLE[index % 2], m=_MATERIALS[-1 - index])
            size = self.draw.choice((1, 2, 2, 2) if len(projects) > 1 and not restarts else (2, 3, 4, 6))
            for number in range(first, first + size):
                yield from self._sample(place, self.naming(number))
            first = 0 if restarts else first + size

    def _sample(self, place: str, name: str) -> Iterator[Saved]:
        role = self.track if self.says_role else ""
        scans = [(role, at, position) for at in self.checkpoints for position in self.positions]
        scans += [(self.surface, self.before, "")] if self.has_before else []
        parts = [f"{number:03}" for number in range(1, 5)] if self.structure == "one test in many files" else [""]
        only_logs = self.structure == "logs alone"
        logs = parts if self.has_log or only_logs or len(parts) > 1 else []
        sample = f"{self.top}/{place}/{name}"
        for words in [] if only_logs else scans:
            day = 1 + (self.checkpoints.index(words[1]) if words[1] in self.checkpoints else 5)
            yield Saved(self._path(place, name, words, self.scans, day) + self.scan_extension, sample)
        for index, part in enumerate(logs):
            words = (self.log if self.says_role else "", part, "")
            path = self._path(place, name.lower() if self.lower_logs else name, words, self.logs, 1, name)
            yield Saved(path + (".csv" if self.says_role else ".dat"), sample, index)

    def _path(self, place: str, name: str, words: tuple[str, ...], tool: str, day: int, folder: str = "") -> str:
        self.count += 1
        folders = {
            "a folder for each sample": (place, folder or name),
            "folders inside each sample's": (place, folder or name, tool),
            "a folder for each instrument": (place, tool),
            "instruments above the projects": (tool, place),
            "a folder for each day": (place, f"2021-03-{day:02}"),
        }.get(self.structure, (place,))
        if "sample" in self.structure and not self.repeats_name and any(words):
            name = ""
        parts = {
            "name": (name, *words),
            "role": (words[0], name, *words[1:]),
            "date": (f"202103{day:02}", name, *words),
            "number": (f"{self.count:03}", name, *words),
        }[self.order]
        return "/".join(filter(None, (self.top, *folders, self.gap.join(filter(None, parts)))))

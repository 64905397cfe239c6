"""The texture quantities in the order in which they are shown, with their units."""

from importers.measurements import Scan


def _named(*groups: tuple[str, str]) -> dict[str, str]:
    return {name: unit for names, unit in groups for name in names.split()}


AREAL = _named(
    ("Sa Sq Sp Sv Sz", "µm"),
    ("Ssk Sku", ""),
    ("Sal", "µm"),
    ("Str", ""),
    ("Std", "°"),
    ("RSm1 RSm2 RSm2_waviness", "µm"),
    ("Vm_gamma Vm_gamma_expected", "mm³"),
    ("n_Sa n_RSm1 n_RSm2 n_Vm", ""),
)

PROFILE_SUFFIXES = _named(
    ("a q p v z t", "µm"),
    ("sk ku", ""),
    ("Sm c", "µm"),
)

PROFILE = {
    **{f"R{suffix}": unit for suffix, unit in PROFILE_SUFFIXES.items()},
    **_named(("Rz1max", "µm"), ("n_RSm1", "")),
    **{f"{letter}{suffix}": unit for letter in "PW" for suffix, unit in PROFILE_SUFFIXES.items()},
}

UNITS = AREAL | PROFILE
_BY_SPELLING = {name.casefold(): name for name in UNITS}


def canonical(name: str) -> str | None:
    """Our spelling of a name typed in any letter case, with Δq for dq."""
    return _BY_SPELLING.get(name.strip().casefold().replace("δq", "dq").replace("∆q", "dq"))


def is_profile(scan: Scan) -> bool:
    """A surface of a single line counts as one."""
    return scan.z.ndim == 1 or min(scan.z.shape) == 1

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
    ("Sdq", ""),
    ("Sdr", "%"),
    ("Sds", "1/mm²"),
    ("Ssc", "1/µm"),
    ("Sk Spk Svk", "µm"),
    ("Smr1 Smr2 Smr", "%"),
    ("Smc Sxp", "µm"),
    ("Vm Vv Vmp Vmc Vvc Vvv", "µm³/µm²"),
    ("Vm_gamma Vm_gamma_expected", "mm³"),
    ("n_Sa n_RSm1 n_RSm2 n_Vm", ""),
)

PROFILE_SUFFIXES = _named(
    ("a q p v z t", "µm"),
    ("sk ku", ""),
    ("Sm c", "µm"),
    ("Pc", "1/cm"),
    ("dq", ""),
    ("mr", "%"),
    ("k pk vk pkx vkx", "µm"),
    ("mrk1 mrk2", "%"),
    ("ak1 ak2", "µm²/mm"),
)

# ISO 21920 renamed these, but instruments and drawings still use the older symbols.
OLDER_SYMBOLS = {"Rmrk1": "Mr1", "Rmrk2": "Mr2", "Rak1": "A1", "Rak2": "A2"}

PROFILE = {
    **{OLDER_SYMBOLS.get(f"R{suffix}", f"R{suffix}"): unit for suffix, unit in PROFILE_SUFFIXES.items()},
    **_named(("Rz1max", "µm"), ("n_RSm1", "")),
    **{f"{letter}{suffix}": unit for letter in "PW" for suffix, unit in PROFILE_SUFFIXES.items()},
}

UNITS = AREAL | PROFILE
_BY_SPELLING = {name.casefold(): name for name in UNITS} | {
    other.casefold(): name for other, name in (OLDER_SYMBOLS | {"Smrk1": "Smr1", "Smrk2": "Smr2"}).items()
}


def canonical(name: str) -> str | None:
    """Our spelling of a name typed in any letter case, with Δq for dq."""
    return _BY_SPELLING.get(name.strip().casefold().replace("δq", "dq").replace("∆q", "dq"))


def is_profile(scan: Scan) -> bool:
    """A surface of a single line counts as one."""
    return scan.z.ndim == 1 or min(scan.z.shape) == 1

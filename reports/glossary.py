"""Plain names for the quantities, parts and sheet keys that results carry."""

import re

from storage.results import Quantity

_PROFILES = {"R": "", "P": " of the primary profile", "W": " of the waviness", "S": ""}
_TEXTURE_SUFFIXES = {
    "a": "Arithmetic mean height",
    "q": "Root mean square height",
    "p": "Peak height",
    "v": "Pit depth",
    "z": "Maximum height",
    "t": "Total height",
    "z1max": "Largest section height",
    "sk": "Skewness",
    "ku": "Kurtosis",
    "Sm": "Mean element width",
    "c": "Mean element height",
    "dq": "Root mean square slope",
    "dr": "Developed area ratio",
    "k": "Core height",
    "pk": "Reduced peak height",
    "vk": "Reduced pit depth",
    "mr": "Material ratio",
    "mr1": "Peak material ratio",
    "mr2": "Pit material ratio",
    "mc": "Inverse material ratio",
    "xp": "Peak extreme height",
    "dc": "Material ratio height difference",
    "pc": "Peak count",
}
_TEXTURE = {
    **{letter + suffix: name + of for letter, of in _PROFILES.items() for suffix, name in _TEXTURE_SUFFIXES.items()},
    "Sal": "Autocorrelation length",
    "Str": "Texture aspect ratio",
    "Std": "Direction of the lay",
    "RSm1": "Spacing across the lay",
    "RSm2": "Spacing along the lay",
    "Mr1": "Peak material ratio",
    "Mr2": "Pit material ratio",
    "Sds": "Summit density",
    "Ssc": "Mean summit curvature",
    "Vm": "Material volume",
    "Vv": "Void volume",
    "Vmp": "Peak material volume",
    "Vmc": "Core material volume",
    "Vvc": "Core void volume",
    "Vvv": "Pit void volume",
}
_TEXTURE_WITHOUT_SYMBOL = {
    "RSm2_waviness": "RSm2 from the waviness",
    "Vm_gamma": "Material volume above γ·Sq",
    "Vm_gamma_expected": "Expected material volume above γ·Sq",
    "n_Sa": "Scans needed for Sa",
    "n_RSm1": "Profiles needed for RSm1",
    "n_RSm2": "Profiles needed for RSm2",
    "n_Vm": "Scans needed for the material volume",
}
_NAMES = _TEXTURE_WITHOUT_SYMBOL | {
    "load": "Normal load",
    "pressure": "Contact pressure",
    "speed": "Sliding speed",
    "distance": "Sliding distance",
    "mu_mean": "Mean friction, all rows",
    "mu_sliding": "Mean friction while sliding",
    "mu_steady": "Steady friction coefficient",
    "mu_final": "Friction over the last tenth",
    "running_in_time": "Running-in time",
    "running_in_distance": "Running-in distance",
    "running_in_wear": "Running-in wear",
    "track_area": "Track cross-section",
    "track_depth_max": "Greatest track depth",
    "track_area_scatter": "Scatter of the cross-section along the scan",
    "scanned_volume": "Volume missing within the scan",
    "pileup_area": "Pile-up cross-section",
    "steady_specific_wear_rate": "Steady specific wear rate",
    "archard_coefficient": "Archard's wear coefficient",
    "energy_coefficient": "Energy wear coefficient",
    "wear_intensity_scatter": "Scatter of the wear intensity",
    "life_distance": "Life distance",
    "specimen_life": "Life of this specimen alone",
    "specimen_life_distance": "Life distance of this specimen alone",
    "series_life": "Mean life of the series",
    "series_life_distance": "Mean life distance of the series",
    "test_life": "Life at the test's conditions",
    "test_life_distance": "Life distance at the test's conditions",
    "service_pressure": "Pressure in service",
    "service_speed": "Speed in service",
    "service.model": "Model for service",
    "extrapolation_ratio": "Life over tested distance",
    "KK": "Contact criterion KK",
    "gamma": "Contact level γ",
    "kq": "Anisotropy factor kq",
    "k_plastic": "Plastic contact factor",
    "pearson_kappa": "Pearson's criterion κ",
    "summit_pearson_kappa": "Pearson's criterion κ of the summits",
    "summit_pearson_type": "Pearson type of the summits",
    "pearson_type": "Pearson type",
    "height_sigma": "Deviation of the heights",
    "height_skewness": "Skewness of the heights",
    "height_kurtosis": "Kurtosis of the heights",
    "summit_count": "Summits found",
    "summit_density": "Summit density η",
    "summit_radius": "Mean summit radius β",
    "summit_offset": "Summits' offset y₀",
    "summit_sigma": "Summits' deviation σ",
    "summit_skewness": "Skewness of the summits",
    "summit_kurtosis": "Kurtosis of the summits",
    "eta_beta_sigma": "Roughness parameter ηβσ",
    "sigma_over_beta": "Ratio σ/β",
    "peklenik_ratio": "Peklenik's ratio, x over y",
    "separation": "Separation of the mean planes",
    "gaussian_separation": "Separation, if Gaussian",
    "real_area_fraction": "Real area",
    "gaussian_real_area_fraction": "Real area, if Gaussian",
    "contact_density": "Contacts per area",
    "gaussian_contact_density": "Contacts per area, if Gaussian",
    "real_pressure": "Mean real pressure",
    "gaussian_real_pressure": "Mean real pressure, if Gaussian",
    "gaussian_real_area": "Real area, if Gaussian",
    "gaussian_contacts": "Contacts, if Gaussian",
    "contact_modulus": "Contact modulus E′",
    "wave_approach": "Approach of the waves",
    "roughness_approach": "Approach of the roughness",
    "fractal_dimension": "Fractal dimension D",
    "fractal_scale": "Fractal scale G",
    "fractal_fit_from": "Shortest lag fitted",
    "fractal_fit_to": "Longest lag fitted",
    "fractal_r_squared": "R² of the fractal fit",
    "minimum_film": "Least film",
    "minimum_film_angle": "Crank angle of the least film",
    "minimum_film_ratio": "Least film over the roughness",
    "peak_asperity_angle": "Crank angle of the peak asperity friction",
    "hydrodynamic_power": "Hydrodynamic power loss",
    "asperity_power": "Asperity power loss",
    "contact": "Contact analysis",
    "distribution": "Height distribution",
    "asperities": "Asperity contact",
    "stiffness": "Joint stiffness",
    "ring": "Ring on liner",
    "poisson": "Poisson's ratio",
    "running_in": "Running-in distance",
    "test.distance": "Distance after running-in",
    "service.pressure": "Pressure in service",
    "service.speed": "Speed in service",
    "bulaha": "Bulaha's model",
    "springis": "Spriņģis's model",
    "series": "Replicates",
    "texture_course": "Texture during the test",
}
_STAGES = {"initial": "before the test", "runin": "after running-in", "final": "after the test"}


def plain_name(name: str) -> str:
    """`Sa` is "Arithmetic mean height Sa". An unknown `some_name` is "Some name"."""
    if name in _TEXTURE:
        return f"{_TEXTURE[name]} {name}"
    if name in _NAMES:
        return _NAMES[name]
    if name.startswith("counterbody_"):
        return f"{plain_name(name.removeprefix('counterbody_'))} of the counterbody"
    section, dot, key = name.partition(".")
    if dot and key:
        own = plain_name(key)
        return own if section in ("test", "service", "model") else f"{plain_name(section)}: {in_sentence(own)}"
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:] if re.match(r"[a-z]{3}", words) else words


def short_name(name: str) -> str:
    """The standard's symbol where there is one, else the plain name."""
    return name if name in _TEXTURE else plain_name(name)


def is_texture(name: str) -> bool:
    return name in _TEXTURE or name in _TEXTURE_WITHOUT_SYMBOL


def stage_name(stage: str | None) -> str:
    return _STAGES.get(stage or "", "")


def is_typed(quantity: Quantity) -> bool:
    """Somebody supplied it, and nothing measured it."""
    return quantity.source == "sample.toml" or (quantity.source or "").startswith("edit by")


def origin_name(source: str | None) -> str:
    """Where a value came from, for a reader who has never seen a share."""
    return "sample sheet" if source == "sample.toml" else source or ""


def in_sentence(name: str) -> str:
    """A name with a small first letter, unless that belongs to a symbol or a person."""
    common_word = re.match(r"(?:[A-Z][a-z]{3,}|Pit)(?![\w'])", name) and not name.startswith("Pearson")
    return name[0].lower() + name[1:] if common_word else name

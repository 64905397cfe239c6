"""Parameters of surface texture, in the order in which they are shown."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from storage.vocabulary.quantities.row import HEIGHT, HEIGHT_AND_LATERAL, LATERAL, VOLUME, Row

_named = partial(Row, topic="texture")
_symbol = partial(Row, topic="texture", is_symbol=True)
_height = partial(_symbol, unit="µm", powers=HEIGHT)
_ratio = partial(_symbol, unit="%", greatest=100)
_count = partial(_named, unit="", averaging="count")

_N_RSM1 = _count("n_RSm1", label="Profiles needed for RSm1", definition="To know RSm1 within the wanted error.")
_DOMINANT = _named(
    "dominant_wavelength", "µm", "Dominant wavelength", "Of the highest peak of the power spectrum.", powers=LATERAL
)
_RZ_JIS = _height(
    "RzJIS", label="Ten-point height", definition="Five highest hills plus five deepest dales, per section."
)
_FOR_MODELS = _named(
    "RSm_models", "µm", "Spacing for the wear models", "RSm by ISO 21920, where ISO 4287 is reported.", powers=LATERAL
)

AREAL = (
    _height("Sa", label="Arithmetic mean height", definition="Mean distance of the heights from the mean plane."),
    _height("Sq", label="Root mean square height", definition="Standard deviation of the heights."),
    _height("Sp", label="Peak height", definition="Highest point above the mean plane."),
    _height("Sv", label="Pit depth", definition="Deepest point below the mean plane."),
    _height("Sz", label="Maximum height", definition="Sp + Sv."),
    _symbol("Ssk", "", "Skewness", "Third moment of the heights over Sq³. Below 0, pits prevail.", is_signed=True),
    _symbol("Sku", "", "Kurtosis", "Fourth moment of the heights over Sq⁴. It is 3 for Gaussian heights."),
    _symbol("Sal", "µm", "Autocorrelation length", "Shortest lag at which the correlation is 0.2.", powers=LATERAL),
    _symbol("Str", "", "Texture aspect ratio", "Sal over the longest such lag. Near 0 for a strong lay.", greatest=1),
    _symbol("Std", "°", "Direction of the lay", "From x towards y, 0 to 180°.", averaging="direction"),
    _symbol("RSm1", "µm", "Spacing across the lay", "Mean width of the elements across the lay.", powers=LATERAL),
    _symbol("RSm2", "µm", "Spacing along the lay", "RSm1 over Str. The wear models use it.", powers=LATERAL),
    _named("RSm2_waviness", "µm", "RSm2 from the waviness", "1.16·WSm of lines along the lay.", powers=LATERAL),
    _DOMINANT,
    _symbol("Sdq", "", "Root mean square slope", "Between neighbouring points.", powers=HEIGHT_AND_LATERAL),
    _symbol("Sdr", "%", "Developed area ratio", "Area added by the texture.", powers={"height": 2, "lateral": 2}),
    _symbol("Sds", "1/mm²", "Summit density", "Points above all eight neighbours, per area.", powers={"lateral": 2}),
    _symbol("Ssc", "1/µm", "Mean summit curvature", "At the points above all eight neighbours.", powers=VOLUME),
    _height("Sk", label="Core height", definition="Height of the core of the material ratio curve."),
    _height("Spk", label="Reduced peak height", definition="Height of a triangle equal to the peaks above the core."),
    _height("Svk", label="Reduced pit depth", definition="Depth of a triangle equal to the pits below the core."),
    _height("Spkx", label="Full peak height", definition="From the top of the core to the highest point."),
    _height("Svkx", label="Full pit depth", definition="From the bottom of the core to the deepest point."),
    _ratio("Smr1", label="Peak material ratio", definition="Material ratio at the top of the core."),
    _ratio("Smr2", label="Pit material ratio", definition="Material ratio at the bottom of the core."),
    _ratio("Smr", label="Material ratio", definition="Share of the area above the mean plane, or a chosen level."),
    _height("Smc", label="Inverse material ratio", definition="Height at a material ratio of 10 %."),
    _height("Sdc", label="Height difference", definition="Between two material ratios, by default 10 and 80 %."),
    _height("Sxp", label="Peak extreme height", definition="Drop from a material ratio of 2.5 % to 50 %."),
    _symbol("Vm", "µm³/µm²", "Material volume", "Material above the level of 10 %, per area.", powers=HEIGHT),
    _symbol("Vv", "µm³/µm²", "Void volume", "Void below the level of 10 %, per area.", powers=HEIGHT),
    _symbol("Vmp", "µm³/µm²", "Peak material volume", "Material above the level of 10 %, per area.", powers=HEIGHT),
    _symbol("Vmc", "µm³/µm²", "Core material volume", "Material between 10 and 80 %, per area.", powers=HEIGHT),
    _symbol("Vvc", "µm³/µm²", "Core void volume", "Void between 10 and 80 %, per area.", powers=HEIGHT),
    _symbol("Vvv", "µm³/µm²", "Pit void volume", "Void below the level of 80 %, per area.", powers=HEIGHT),
    _named("Vm_gamma", "mm³", "Material volume above γ·Sq", "In the whole measured area.", powers=VOLUME),
    _named("Vm_gamma_expected", "mm³", "Expected material volume above γ·Sq", "For Gaussian heights.", powers=VOLUME),
    _count("n_Sa", label="Scans needed for Sa", definition="To know Sa within the wanted error."),
    _N_RSM1,
    _count("n_RSm2", label="Profiles needed for RSm2", definition="To know RSm2 within the wanted error."),
    _count("n_Vm", label="Scans needed for the material volume", definition="To know it within the wanted error."),
)

# Each of these is a parameter of the roughness (R), of the primary profile (P) and of the waviness (W).
_OF_EACH_PROFILE = (
    _height("a", label="Arithmetic mean height", definition="Mean distance of the heights from the mean line."),
    _height("q", label="Root mean square height", definition="Standard deviation of the heights."),
    _height("p", label="Peak height", definition="Mean of the sections' highest points."),
    _height("v", label="Pit depth", definition="Mean of the sections' deepest points."),
    _height("z", label="Maximum height", definition="Mean of the sections' heights from pit to peak."),
    _height("t", label="Total height", definition="From the deepest to the highest point of the evaluation length."),
    _symbol("sk", "", "Skewness", "Standardised third moment of the heights. Below 0, pits prevail.", is_signed=True),
    _symbol("ku", "", "Kurtosis", "Standardised fourth moment of the heights. It is 3 for Gaussian heights."),
    _symbol("Sm", "µm", "Mean element width", "An element is one hill and the dale beside it.", powers=LATERAL),
    _height("c", label="Mean element height", definition="From the dale to the hill of an element."),
    _symbol("Pc", "1/cm", "Peak count", "Elements per centimetre.", powers=LATERAL),
    _symbol("dq", "", "Root mean square slope", "Of the slopes along the profile.", powers=HEIGHT_AND_LATERAL),
    _symbol("da", "", "Mean slope", "Mean magnitude of the slopes along the profile.", powers=HEIGHT_AND_LATERAL),
    _ratio("mr", label="Material ratio", definition="Share of the length above the mean line, or a chosen level."),
    _height("dc", label="Height difference", definition="Between two material ratios, by default 20 and 80 %."),
    _height("k", label="Core height", definition="Height of the core of the material ratio curve."),
    _height("pk", label="Reduced peak height", definition="Height of a triangle equal to the peaks above the core."),
    _height("vk", label="Reduced pit depth", definition="Depth of a triangle equal to the pits below the core."),
    _symbol("pkx", "µm", "Full peak height", "From the top of the core to the highest point.", powers=HEIGHT),
    _symbol("vkx", "µm", "Full pit depth", "From the bottom of the core to the deepest point.", powers=HEIGHT),
    _ratio("mrk1", label="Peak material ratio", definition="Material ratio at the top of the core."),
    _ratio("mrk2", label="Pit material ratio", definition="Material ratio at the bottom of the core."),
    _symbol("ak1", "µm²/mm", "Peak area", "Cross-section of the peaks above the core, per length.", powers=HEIGHT),
    _symbol("ak2", "µm²/mm", "Pit area", "Cross-section of the pits below the core, per length.", powers=HEIGHT),
)
_LARGEST_SECTION = _height("z1max", label="Largest section height", definition="The greatest of the sections' heights.")
_PROFILES = {"R": "", "P": " of the primary profile", "W": " of the waviness"}

# ISO 21920 renamed these, but instruments and drawings still use the older symbols.
OLDER_SYMBOLS = {"Rmrk1": "Mr1", "Rmrk2": "Mr2", "Rak1": "A1", "Rak2": "A2"}


def _of_profiles(letters: str, *rows: Row) -> Iterator[Row]:
    for letter in letters:
        for row in rows:
            symbol = letter + row.name
            yield replace(row, name=OLDER_SYMBOLS.get(symbol, symbol), label=row.label + _PROFILES[letter])


PROFILE = (
    *_of_profiles("R", *_OF_EACH_PROFILE, _LARGEST_SECTION),
    *(_RZ_JIS, _DOMINANT, _FOR_MODELS, _N_RSM1),
    *_of_profiles("PW", *_OF_EACH_PROFILE),
)

ONLY_FROM_INSTRUMENTS = (
    *_of_profiles("PW", _LARGEST_SECTION),
    _symbol("Spd", "1/mm²", "Density of peaks", "Peaks left after pruning, per area.", powers={"lateral": 2}),
    _symbol("Spc", "1/mm", "Mean peak curvature", "Of the peaks left after pruning.", powers=VOLUME),
)

COMPUTED = {row.name: row for row in (*AREAL, *PROFILE)}
ROWS = (*COMPUTED.values(), *ONLY_FROM_INSTRUMENTS)

_BY_SPELLING = {name.casefold(): name for name in COMPUTED} | {
    other.casefold(): name for other, name in (OLDER_SYMBOLS | {"Smrk1": "Smr1", "Smrk2": "Smr2"}).items()
}


def canonical(name: str) -> str | None:
    """Our spelling of a computed parameter typed in any letter case, with Δ for d."""
    return _BY_SPELLING.get(name.strip().casefold().replace("δ", "d").replace("∆", "d"))

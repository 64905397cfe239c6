"""The statistics of heights and summits, and the contact of rough surfaces."""

from functools import partial

from storage.vocabulary.quantities.row import HEIGHT, VOLUME, Row

_summits = partial(Row, topic="summits")
_type = partial(_summits, unit="", averaging="commonest")
_row = partial(Row, topic="contact")

_SPREAD = "Their standard deviation."
_SKEW = "Their standardised third moment."
_PEAKED = "Their standardised fourth moment."
_KAPPA = "Chooses Pearson's curve from skewness and kurtosis."
_TYPES = "1 to 7, or 0 for the normal curve."
_GAUSSIAN = "The same for Gaussian summits of equal deviation."

DISTRIBUTIONS = (
    _summits("height_sigma", "µm", "Deviation of the heights", _SPREAD),
    _summits("height_skewness", "", "Skewness of the heights", _SKEW, is_signed=True),
    _summits("height_kurtosis", "", "Kurtosis of the heights", _PEAKED),
    _summits("pearson_kappa", "", "Pearson's criterion κ", _KAPPA, is_signed=True),
    _type("pearson_type", label="Pearson type", definition=_TYPES),
    _summits("summit_count", "", "Summits found", "Points above all their neighbours."),
    _summits("summit_density", "1/mm²", "Summit density η", "Summits per area.", powers={"lateral": 2}),
    _summits(
        "summit_offset",
        "µm",
        "Summits' offset y₀",
        "Their mean height above the mean plane.",
        powers=HEIGHT,
        is_signed=True,
    ),
    _summits("summit_sigma", "µm", "Summits' deviation σ", "The standard deviation of their heights.", powers=HEIGHT),
    _summits("summit_highest", "µm", "Summit highest", "The height of the highest summit."),
    _summits("summit_skewness", "", "Skewness of the summits", _SKEW, is_signed=True),
    _summits("summit_kurtosis", "", "Kurtosis of the summits", _PEAKED),
    _summits("summit_pearson_kappa", "", "Pearson's criterion κ of the summits", _KAPPA, is_signed=True),
    _type("summit_pearson_type", label="Pearson type of the summits", definition=_TYPES),
    _summits("summit_radius", "µm", "Mean summit radius β", "From the curvature at the summits.", powers=VOLUME),
    _summits("radius_sigma", "µm", "Radius sigma", "The standard deviation of the summits' radii."),
    _summits("radius_skewness", "", "Radius skewness", "Of the summits' radii.", is_signed=True),
    _summits("radius_kurtosis", "", "Radius kurtosis", "Of the summits' radii."),
    _summits("radius_pearson_kappa", "", "Radius pearson kappa", _KAPPA, is_signed=True),
    _type("radius_pearson_type", label="Radius pearson type", definition=_TYPES),
    _summits("eta_beta_sigma", "", "Roughness parameter ηβσ", "The summits' density × radius × deviation."),
    _summits("sigma_over_beta", "", "Ratio σ/β", "The summits' deviation over their radius."),
    _summits("peklenik_ratio", "", "Peklenik's ratio, x over y", "Of the correlation lengths in the two directions."),
    _summits("sampling_interval", "µm", "Sampling interval", "The spacing at which the summits were sought."),
)
FRACTAL = (
    _row("fractal_dimension", "", "Fractal dimension D", "From the slope of the structure function."),
    _row("fractal_scale", "µm", "Fractal scale G", "From the height of the structure function."),
    _row("fractal_fit_from", "µm", "Shortest lag fitted", "Where the fit to the structure function starts."),
    _row("fractal_fit_to", "µm", "Longest lag fitted", "Where the fit to the structure function ends."),
    _row("fractal_r_squared", "", "R² of the fractal fit", "It is 1 for a straight structure function."),
)
WAVES = (
    _row("waves", "", "Waves", "The number of crests that carry the load."),
    _row("wave_radius", "µm", "Wave radius", "The radius of a crest."),
    _row("wave_spacing", "µm", "Wave spacing", "From crest to crest."),
    _row("crest_length", "µm", "Crest length", "The length over which a crest touches."),
)
ROWS = (
    *DISTRIBUTIONS,
    *FRACTAL,
    *WAVES,
    _row("contact_modulus", "MPa", "Contact modulus E′", "The two bodies' elastic constants combined."),
    _row("hardness", "MPa", "Hardness", "Of the softer body."),
    _row("separation", "µm", "Separation of the mean planes", "At which the summits carry the pressure."),
    _row("gaussian_separation", "µm", "Separation, if Gaussian", _GAUSSIAN),
    _row("real_area_fraction", "%", "Real area", "The share of the nominal area that touches."),
    _row("gaussian_real_area_fraction", "%", "Real area, if Gaussian", _GAUSSIAN),
    _row("real_area", "mm²", "Real area", "The area that touches."),
    _row("gaussian_real_area", "mm²", "Real area, if Gaussian", _GAUSSIAN),
    _row("contact_density", "1/mm²", "Contacts per area", "Summits that touch, per nominal area."),
    _row("gaussian_contact_density", "1/mm²", "Contacts per area, if Gaussian", _GAUSSIAN),
    _row("contacts", "", "Contacts", "The number of summits that touch."),
    _row("gaussian_contacts", "", "Contacts, if Gaussian", _GAUSSIAN),
    _row("real_pressure", "MPa", "Mean real pressure", "The load over the real area."),
    _row("gaussian_real_pressure", "MPa", "Mean real pressure, if Gaussian", _GAUSSIAN),
    _row("smooth_level", "µm", "Smooth level", "The level down to which wear has smoothed the surface."),
    _row("stiffness", "N/µm", "Joint stiffness", "The load added per approach, at the given load."),
    _row("approach", "µm", "Approach", "How far the load brings the two bodies together."),
    _row("wave_approach", "µm", "Approach of the waves", "The waves' part of the approach."),
    _row("roughness_approach", "µm", "Approach of the roughness", "The roughness's part of the approach."),
    _row("minimum_film", "µm", "Least film", "The thinnest oil film under the ring in one cycle."),
    _row("minimum_film_angle", "°", "Crank angle of the least film", "Where in the cycle the film is thinnest."),
    _row("minimum_film_ratio", "", "Least film over the roughness", "Over both surfaces' combined roughness."),
    _row("peak_hydrodynamic_friction", "N", "Peak hydrodynamic friction", "The oil's greatest drag in one cycle."),
    _row("peak_asperity_friction", "N", "Peak asperity friction", "The summits' greatest drag in one cycle."),
    _row("peak_asperity_angle", "°", "Crank angle of the peak asperity friction", "Where in the cycle it occurs."),
    _row("hydrodynamic_power", "W", "Hydrodynamic power loss", "Lost in the oil, as a mean over the cycle."),
    _row("asperity_power", "W", "Asperity power loss", "Lost at the summits, as a mean over the cycle."),
    _row("power_loss", "W", "Power loss", "The hydrodynamic and asperity losses together."),
)

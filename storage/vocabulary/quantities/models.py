"""What the wear models work out on their way to wear and life."""

from functools import partial

from storage.vocabulary.quantities.row import Row

_row = partial(Row, topic="model")

ROWS = (
    _row("KK", "", "Contact criterion KK", "Tells elastic from plastic contact of the asperities."),
    _row("gamma", "", "Contact level γ", "The level at which the surfaces touch, in units of Sq."),
    _row("cycles_to_failure", "", "Cycles to failure", "The loadings that an asperity bears before it breaks away."),
    _row("contact_length", "µm", "Contact length", "The length of an asperity's contact along the sliding."),
    _row("kq", "", "Anisotropy factor kq", "A constant of the model, for the shape of the asperities."),
    _row("k_plastic", "", "Plastic contact factor", "A constant of the model, for plastic contact."),
    _row("stress_factor", "", "Stress factor", "Multiplies the stress in an asperity. It can be calibrated."),
    _row("cycles_factor", "", "Cycles factor", "Multiplies the cycles to failure. It can be calibrated."),
)

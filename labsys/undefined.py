"""How the science says that there is no number."""


class Undefined(ValueError):
    """The input lies outside a formula's domain. The message is the reason, worded for an engineer."""


class TooCoarse(Undefined):
    """A scan's points lie too far apart."""


class TooShortAlongLay(Undefined):
    """A scan does not reach far enough along the lay."""

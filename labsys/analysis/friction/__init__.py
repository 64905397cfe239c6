"""The friction recipe: a tribometer log in, running-in and steady friction out."""

from labsys.analysis.friction.conditions import FrictionOptions
from labsys.analysis.friction.join import join_friction
from labsys.analysis.friction.recipe import VERSION, analyse_friction

__all__ = ["VERSION", "FrictionOptions", "analyse_friction", "join_friction"]

"""A sample's measurements and sheet in; its texture, friction, wear, life and model predictions out."""

from labsys.analysis.sample.history import with_history
from labsys.analysis.sample.life import with_required_life
from labsys.analysis.sample.recipe import VERSION, analyse_sample
from labsys.analysis.sample.replicates import with_replicates

__all__ = ["VERSION", "analyse_sample", "with_history", "with_replicates", "with_required_life"]

import numpy as np

from importers.measurements import FrictionLog
from labsys.simulate.friction import RUNNING_IN_SHAPES

TIME = np.arange(1.0, 4001)


def curve(shape="decay", running_in=600, noise=0.02, seed=0):
    scatter = noise * np.random.default_rng(seed).standard_normal(len(TIME))
    return 0.4 * (RUNNING_IN_SHAPES[shape](TIME / running_in) + scatter)


def log(mu, **more):
    return FrictionLog(**{"time": TIME, "mu": mu, "distance": 0.5 * TIME, "nominal_load": 5.0} | more)


def codes(result):
    return {finding.code for finding in result.findings}

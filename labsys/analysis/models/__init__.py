"""The wear models as recipes: typed or measured inputs in, a prediction with its assumptions out."""

from labsys.analysis.models.prediction import MODELS, PredictionRefused, predict

__all__ = ["MODELS", "PredictionRefused", "predict"]

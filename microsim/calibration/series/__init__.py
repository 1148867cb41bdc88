"""Fit a trend to figures by year, on top of a population's fitted keys."""

from microsim.calibration.series.fitting import add_trend

__all__ = ["add_trend"]

"""Fit a region by starting from its country's fit and trend."""

from microsim.calibration.region.fitting import STEPS, fit_region

__all__ = ["STEPS", "fit_region"]

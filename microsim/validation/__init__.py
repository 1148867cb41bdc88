"""Checks of the papers against the formulas, and of the formulas against the simulation."""

from microsim.validation.agreement.bongaarts_westoff import (
    EFFECTIVENESS,
    FERTILITIES,
    INTERVALS,
    PROBABILITIES,
    Y_R,
)
from microsim.validation.agreement.check import FALSE_ALARM, summarise
from microsim.validation.bias.check import check_formula
from microsim.validation.bias.published import POPULATIONS, published_biases
from microsim.validation.bias.realisms import REALISMS
from microsim.validation.lives import CLOSING_AGE, Lives
from microsim.validation.papers import check_papers, count_by_paper
from microsim.validation.papers.check import LEFT_OUT
from microsim.validation.results import Validation, validate

__all__ = [
    "CLOSING_AGE", "EFFECTIVENESS", "FALSE_ALARM", "FERTILITIES", "INTERVALS", "LEFT_OUT", "POPULATIONS",
    "PROBABILITIES", "REALISMS", "Y_R", "Lives", "Validation", "check_formula", "check_papers", "count_by_paper",
    "published_biases", "summarise", "validate",
]  # fmt: skip

"""Synthetic surveys in the DHS layout, with the truth about the population that they are drawn from."""

from microsim.synthetic.making import Survey, survey

__all__ = ["Survey", "survey"]

"""Fit how urban and rural women, and the quintiles of wealth, differ from their whole population."""

"""The one table in which simulations, surveys and fits give their numbers."""

from microsim.results.table import AGE_BANDS, ALL, BASELINE, GROUP_SYNONYMS, INTERVAL_95, KEY_RATES, SCHEMA

__all__ = ["AGE_BANDS", "ALL", "BASELINE", "GROUP_SYNONYMS", "INTERVAL_95", "KEY_RATES", "SCHEMA"]

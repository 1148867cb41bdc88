"""What a new method's own keys imply for the supplies that it would otherwise borrow."""

import math
from collections.abc import Mapping
from typing import Any

_KEYS = ("resupply_months", "units_per_year", "years_per_unit", "cyp_per_unit")


def implied_supplies(borrowed: Mapping[str, Any], own: Mapping[str, Any], prefix: str) -> dict[str, float]:
    """A year of use keeps its couple-years, whatever the size of a unit: two doses of six months give one."""
    (visits, units, life, cyp), (own_visits, own_units, own_life, own_cyp) = (
        [table.get(prefix + key) for key in _KEYS] for table in (borrowed, own)
    )
    implied = {}
    if units and own_units is None:
        if visits and own_visits and math.isclose(units * visits, 12):  # one dose at each visit
            own_units = implied["units_per_year"] = 12 / own_visits
        elif cyp and own_cyp:
            implied["units_per_year"] = units * cyp / own_cyp
    if cyp and own_cyp is None:
        if units and own_units:
            implied["cyp_per_unit"] = cyp * units / own_units
        elif life and own_life:
            implied["cyp_per_unit"] = cyp * own_life / life
    return {prefix + key: value for key, value in implied.items()}

"""A varied population that no calibration moves, and ways to run policies on it."""

import numpy as np

import microsim

RAMP = {"start": 2024, "ramp_years": 3}
VARIED = {
    "base": "textbook",
    "population": {"women": {"0-14": 4.5e6, "15-29": 3.5e6, "30-49": 3e6}},
    "biology": {
        "fecundability": {"15-34": 0.15, "35-49": 0.06},
        "fecundability_spread": 0.5,
        "sterility": {"15-39": 0.005, "40-49": 0.15},
        "miscarriage": 0.12,
        "infecundable_after_birth": 8,
        "infecundable_spread": 0.5,
    },
    "exposure": {"first_union_age": 20, "first_union_spread": 0.3, "dissolution": 0.02, "new_union": 0.2},
    "preferences": {"desired_children": 3, "desired_children_spread": 0.3, "spacing": 30},
    "abortion": {"probability": 0.4, "unsafe": 0.7},
    "contraception": {
        "adoption": 0.06,
        "never_use": 0.15,
        "mix": {"injectable": 50, "pill": 20, "implant": 15, "female_sterilization": 2, "withdrawal": 13},
    },
    "methods": {
        "injectable": {"discontinuation": 0.4, "switching": 0.4},
        "pill": {"discontinuation": 0.45, "switching": 0.4},
        "implant": {"discontinuation": 0.1},
        "withdrawal": {"discontinuation": 0.2},
    },
    "deaths": {"per_100k_births": 300, "per_100k_safe_abortions": 2, "per_100k_unsafe_abortions": 130},
    "costs": {"per_modern_user_year": 6},
}
DATED = VARIED | {"years": [2020, 2028]}
YEARS = list(range(2023, 2031))
RAMPED = np.clip(np.arange(len(YEARS)) / 3, 0, 1)  # the strength of RAMP in those years
WOMEN = 12_000  # just enough for goals to be solved on the run's own women
# Use rises by about a point a year.
MOVING = VARIED | {
    "years": [YEARS[0], YEARS[-1]],
    "layers": {"trend": {"shifts": {"contraception.never_use": {"2020": 1.2, "2030": -0.8}}}},
    "costs": {"per_modern_user_year": 6, "programme_per_modern_user_year": 4},
}
GROUPS = {
    "urban": {"share": 0.4, "methods.pill.discontinuation": 0.2},
    "rural": {"share": 0.6, "contraception.adoption": 0.03},
}


def with_policy(base, policy, **keys):
    """The scenario with one arm, named p."""
    return microsim.load(base, {"policy": [{"name": "p", **policy}], **keys})


def run_policy(base, policy, women=20_000, **keys):
    return microsim.run(with_policy(base, policy, women=women, **keys), threads=1)


def change(run, indicator, group="all", year=None):
    row = run.row(indicator, group, arm="p", year=year)
    return row["difference"], row["difference_se"]


def by_year(run, indicator, group="all", arm="p", column="value"):
    return np.array([run.row(indicator, group, arm=arm, year=year)[column] for year in YEARS])

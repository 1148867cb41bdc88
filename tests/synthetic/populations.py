"""Populations for the survey tests. They are stated here, so that refitting a shipped one changes no test."""

import warnings

import microsim
from microsim.engine.workers import Threads
from microsim.synthetic.design import Design
from microsim.synthetic.setting import find_population

VARIED = {
    "base": "textbook",
    "population": {"women": {"0-14": 1000, "15-24": 560, "25-34": 420, "35-49": 420}},
    "biology": {
        "fecundability": {"10-19": 0.1, "20-34": 0.14, "35-49": 0.06},
        "fecundability_spread": 0.5,
        "sterility": {"10-34": 0.005, "35-49": 0.12},
        "miscarriage": 0.14,
        "stillbirth": 0.02,
        "twins": 0.02,
        "infecundable_after_birth": 10,
        "infecundable_spread": 0.6,
        "abstinence_after_birth": 6,
        "abstinence_spread": 0.9,
        "abstinence_correlation": 0.3,
        "breastfeeding": 18,
        "breastfeeding_spread": 0.35,
    },
    "exposure": {
        "first_union_age": 20,
        "first_union_spread": 0.35,
        "never_in_union": 0.05,
        "sex_outside_union": 0.4,
        "first_sex_age": 18,
        "first_sex_spread": 0.3,
        "dissolution": 0.03,
        "new_union": 0.12,
        "frequency_spread": 0.5,
        "pause_in_union": 0.2,
        "pause_outside_union": 0.6,
    },
    "preferences": {
        "desired_children": 3.5,
        "desired_children_spread": 0.45,
        "spacing": 34,
        "spacing_spread": 0.5,
        "wait_for_union": 0.8,
        "stopping_age": 41,
        "stopping_age_spread": 0.15,
        "undecided": {"later": 0.15, "never": 0.15},
        "ideal_factor": 1.1,
        "rationalise": 0.4,
    },
    "abortion": {"probability": 0.4},
    "contraception": {
        "adoption": 0.08,
        "never_use": 0.2,
        "mix": {"pill": 4, "injectable": 4, "withdrawal": 2, "female_sterilization": 0.5},
    },
    "methods": {
        "pill": {"discontinuation": [0.35], "switching": 0.4, "reasons": {"side_effects": 2, "access": 1}},
        "injectable": {"discontinuation": [0.3], "switching": 0.3, "stop_at_pause": 0.4},
    },
    "deaths": {"women": 0.004, "infants": 0.05, "children": 0.008, "per_100k_births": 400},
}
GROUPS = {
    "groups.urban": {
        "share": 0.15,
        "preferences": {"desired_children": 1.5},
        "contraception": {"never_use": 0},
    },
    "groups.rural": {"share": 0.85, "contraception": {"never_use": 0.5}},
}


def population_of(scenario, **design):
    return find_population(microsim.load(scenario), Design(**design), Threads(1))


def make(changes=None, **options):
    return microsim.survey(VARIED, changes, threads=1, **options)


def estimates(source, *only, groups=("all",), **options):
    """By indicator, or by indicator and group, the value and its error."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", microsim.MicrosimWarning)
        table = microsim.indicators(
            source, indicators=only, groups=groups, stratified_fertility=True, **options
        )
    return by_name(table)


def by_name(table):
    return {
        name if group == "all" else (name, group): (value, error)
        for name, group, value, error in table.select("indicator", "group", "value", "se").rows()
    }


def distance(one, other):
    """Between two independent estimates, in standard errors."""
    return (one[0] - other[0]) / (one[1] ** 2 + other[1] ** 2) ** 0.5

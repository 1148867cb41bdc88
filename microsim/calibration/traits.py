"""What is known of a population, turned into the numbers by which it is compared with others."""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit, logit

from microsim.results import AGE_BANDS, ALL
from microsim.scenario.rates import Floats

Name = tuple[str, str]  # an indicator and a group
Known = Mapping[Name, float]

_LASTING = ("female_sterilization", "male_sterilization")
_METHODS = (*_LASTING, "iud", "implant", "injectable", "pill", "condom", "other_modern", "traditional")
INPUTS: tuple[Name, ...] = (
    ("tfr", ALL),
    *(("asfr", band) for band in AGE_BANDS),
    ("in_union", ALL),
    ("cpr", ALL),
    ("cpr", "in_union"),
    ("unmet_need", "in_union"),
    ("infant_death_rate", ALL),
    *(("method_mix", method) for method in _METHODS),
)
_TRADITIONAL = ("periodic_abstinence", "withdrawal", "other_traditional")
_MIDDLE_AGES = np.arange(17.5, 50, 5)
# By method: episodes begun for each user (an assumption), and the percent of them that end and that fail within a
# year (medians of DHS surveys). They only summarize a mix: the regression decides what the summary predicts.
_EPISODES = {
    "female_sterilization": (0.1, 0, 0),
    "male_sterilization": (0.1, 0, 0),
    "iud": (0.25, 14, 1),
    "implant": (0.35, 14, 0.2),
    "injectable": (0.7, 47, 1),
    "pill": (0.8, 48, 3.1),
    "condom": (0.8, 44, 3),
    "other_modern": (1, 54, 3.2),
    "traditional": (0.6, 37, 8.5),
}
_LEAST_OF_A_MIX = 80  # percent of users whose method must be known


def log_odds(percent: Floats | float) -> Floats:
    """Finite at 0 and 100."""
    return logit((percent + 0.5) / 101)


def percent_of(odds: Floats | float) -> Floats:
    return np.clip(101 * expit(odds) - 0.5, 0, 100)


def _of_fertility(known: Known) -> dict[str, float]:
    rates = np.array([known.get(("asfr", band), np.nan) for band in AGE_BANDS])
    tfr = known.get(("tfr", ALL), rates.sum() / 200)
    found = {"tfr": np.log(tfr)} if tfr > 0 else {}
    if not rates.sum() > 0:
        return found
    mean_age = np.average(_MIDDLE_AGES, weights=rates)
    return found | {
        "teenage_fertility": np.log(rates[0] + 10),
        "early_fertility": np.log(rates[1] + 1),
        "peak_fertility": np.log(rates[1:4].max() + 1),
        "late_fertility": np.log(rates[4:].sum() + 10),
        "mean_age": mean_age,
        "spread_of_ages": np.sqrt(np.average((_MIDDLE_AGES - mean_age) ** 2, weights=rates)),
    }


def _of_mix(known: Known) -> dict[str, float]:
    shares = {method: known.get(("method_mix", method), 0) for method in _METHODS}
    shares["traditional"] += sum(known.get(("method_mix", method), 0) for method in _TRADITIONAL)
    if (total := sum(shares.values())) < _LEAST_OF_A_MIX:
        return {}
    begun, ended, failed = np.array([_EPISODES[method] for method in shares]).T
    episodes = begun * list(shares.values())
    shares["sterilization"] = sum(shares.pop(method) for method in _LASTING)
    del shares["other_modern"]
    return {method: np.sqrt(share / total) for method, share in shares.items()} | {
        "ending": float(log_odds(np.average(ended, weights=episodes))),
        "failing": np.log(np.average(failed, weights=episodes) + 0.1),
    }


def traits_of(known: Known) -> dict[str, float]:
    """Those that the known figures allow. A figure that is not among `INPUTS`, or is not a number, is passed over."""
    known = {name: value for name, value in known.items() if 0 <= value < np.inf}
    found = _of_fertility(known) | _of_mix(known)
    for name in (("in_union", ALL), ("cpr", ALL), ("cpr", "in_union"), ("unmet_need", "in_union")):
        if name in known:
            found[" ".join(name)] = float(log_odds(min(known[name], 100)))
    if known.get(("infant_death_rate", ALL)):
        found["infant_mortality"] = np.log(known["infant_death_rate", ALL])
    return found

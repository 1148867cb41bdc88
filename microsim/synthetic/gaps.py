"""Answers that a woman does not know, or that the interviewer leaves out."""

from collections.abc import Mapping

import numpy as np

from microsim.dhs.survey import BLANK, Integers

# By question, the variables that come from it, each with its code for "don't know" if it has one.
Questions = tuple[Mapping[str, int | None], ...]
ABOUT_HER: Questions = (
    {"v215": 998, "v226": 998},
    {"v225": None},
    {"v525": 98, "v531": 98},
    {"v527": 998, "v528": 98, "v529": 998, "v536": BLANK},
    {"v602": None, "v605": None},
    {"v613": 96, "v614": 7},  # a number that she cannot give is a non-numeric answer
)
ABOUT_A_PREGNANCY: Questions = (
    {"m4": 98, "m5": 98},
    {"m6": 98, "m7": 98},
    {"m8": 98, "m9": 98},
    {"m10": None},
)
# She knows that she has never had sex, and that she is still breastfeeding, amenorrheic or abstaining.
_ALWAYS_KNOWN = {"v525": (0,), "v215": (994, 995), "m4": (95,), "m6": (96,), "m8": (96,)}


def withhold(columns: dict[str, Integers], rows: np.ndarray, questions: Questions) -> dict[str, Integers]:
    """The columns with gaps. Each row's `unknown` and `skipped` have a bit for each question."""
    if not (rows["unknown"].any() or rows["skipped"].any()):
        return columns
    columns = dict(columns)
    for bit, variables in enumerate(questions):
        first = next(iter(variables))
        if first not in columns:
            continue
        skipped, unknown = (rows[field] >> bit & 1 == 1 for field in ("skipped", "unknown"))
        unknown &= ~np.isin(columns[first], (BLANK, *_ALWAYS_KNOWN.get(first, ())))
        for name, code in variables.items():
            told = columns[name] if code is None else np.where(unknown, code, columns[name])
            columns[name] = np.where(skipped, BLANK, told)
    return columns

"""Chooses the all-women factor that turns an ever-married sample into women of any marital status.

DHS computes one factor for the whole country, and one each within residence, region, education and wealth.
"""

import numpy as np

from microsim.dhs.backgrounds import BACKGROUNDS, RESIDENCE, WEALTH, Background
from microsim.dhs.survey import BLANK, Floats, Survey

_NATIONAL = "awfactt"
# In a whole sample every factor gives about the same number of women. The limit is an assumption.
_TOTALS_APART = 0.05


def all_women_factor(survey: Survey, backgrounds: tuple[Background, ...]) -> tuple[Floats, list[str]]:
    """For women chosen by these backgrounds: each one's factor, and what is lacking if there is none."""
    ones = np.ones(survey.size)
    if not survey.ever_married_only:
        return ones, []
    chosen_by = {background.name: background for background in (*_cut_by(survey), *backgrounds)}
    name = next((background.factor for background in chosen_by.values()), _NATIONAL)
    if len(chosen_by) > 1 or name is None:
        return ones, [f"an all-women factor by {' and '.join(chosen_by)}, which DHS does not compute"]
    if not survey.has(name):
        return ones, [name]
    values = survey[name]
    survey.refuse(
        name,
        (values == BLANK) | (values < 100),
        "but an all-women factor is a percentage of at least 100. Restore DHS's values.",
    )
    return values / 100, []


def _cut_by(survey: Survey) -> list[Background]:
    """The background by which the file was cut down to a part of the country, if its factor can make up for that."""
    cuts = [each for each in BACKGROUNDS if each.factor and _is_cut(survey, each, each.factor)]
    usable = [each for each in cuts if survey.has(each.factor or "")]
    for each in cuts:
        part = f"this ever-married sample seems to hold only a part of the country by {each.name} ({each.variable})"
        if each in usable[:1]:
            survey.warn(f"{part}, so {each.factor} is used in place of the national factor {_NATIONAL}.")
        else:
            reason = "only one factor can be used" if each in usable else "it is not in the file"
            survey.warn(f"{part}. Figures for all women may be wrong: they need {each.factor}, but {reason}.")
    return usable[:1]


def _is_cut(survey: Survey, background: Background, factor: str) -> bool:
    found = set(np.unique(survey[background.variable]).tolist()) - {BLANK}
    if not survey.has(factor):
        return len(found) == 1 and survey.has(_NATIONAL)
    if np.array_equal(survey[factor], survey[_NATIONAL]):
        return False
    if background.names and found >= set(background.names):
        return False
    # A whole sample has both residences and every quintile, but a small one may lack a level of education.
    if len(found) == 1 or (found and background in (RESIDENCE, WEALTH)):
        return True
    totals = [survey.weight @ survey[name] for name in (factor, _NATIONAL)]
    return survey.has(_NATIONAL) and bool(abs(totals[0] / totals[1] - 1) > _TOTALS_APART)

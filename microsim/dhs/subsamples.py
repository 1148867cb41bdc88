"""Tells a question that was put to only some women from one with a few missing answers."""

from dataclasses import dataclass

import numpy as np

from microsim.dhs.survey import BANDS, BLANK, Mask, Survey, between

# Up to this many blanks are missing answers, which DHS keeps in the denominator.
_FEW_SHARE, _FEW_WOMEN = 0.05, 4
# In these variables 0 means no. If no woman has it, the file writes no as a blank.
_ZERO_IS_NO = ("v213", "v302", "v302a", "v312", "v313", "v405", "v406")
# DHS's code for a missing answer, which some files also give to the women who were not asked.
_MISSING = {
    **dict.fromkeys(("v213", "v302", "v302a", "v313", "v405", "v406", "v501", "v502", "v536", "v605"), 9),
    **dict.fromkeys(("v312", "v525", "v528", "v531", "v626a"), 99),
}


@dataclass(frozen=True)
class Asked:
    women: Mask
    in_union_only: bool  # if so, they cannot stand for all women


def who_was_asked(survey: Survey, *names: str, applies: Mask | bool = True) -> Asked | None:
    """The women who answered these questions, or None if blanks are to count as no.

    A blank is expected of a woman to whom the question does not apply.
    """
    found = [asked for name in names if (asked := _asked(survey, survey.serving(name), applies))]
    if len(found) < 2:
        return found[0] if found else None
    women = np.logical_and.reduce([asked.women for asked in found])
    return Asked(women, any(asked.in_union_only for asked in found))


def many(blank: Mask, among: Mask) -> bool:
    return bool((blank & among).sum() > max(_FEW_SHARE * among.sum(), _FEW_WOMEN))


def _asked(survey: Survey, name: str, applies: Mask | bool) -> Asked | None:
    if not survey.has(name):
        return None
    values = survey[name]
    blank = ((values == BLANK) | (values == _MISSING.get(name, BLANK))) & applies
    if blank.sum() <= _FEW_WOMEN:
        return None
    adult = between(survey.band, 0, BANDS - 1) & applies & survey.counted
    if not many(blank, adult) or (name in _ZERO_IS_NO and not (values == 0).any()):
        return None
    problem = f"{name} is blank or missing for {(blank & adult).sum():,} of {adult.sum():,} women"
    # Questionnaires skip women who are pregnant or not in union, but nobody skips the rest on purpose.
    knows_union = name not in ("v501", "v502") and survey.in_union.any()
    single = adult & ~survey.in_union & knows_union
    core = adult & ~single & (survey["v213"] != 1)
    if core.any() and not many(blank, core):
        survey.warn(
            f"{problem}, nearly all of them pregnant or not in union. They count as answering no, so prefer "
            "the figures for women in union."
        )
        return None
    in_union_only = bool(single.sum() > _FEW_WOMEN and (~blank[single]).mean() < (~blank[core]).mean() / 4)
    survey.warn(
        f"{problem}, so it seems that only some were asked. Figures that need it describe the "
        f"{(~blank & adult).sum():,} who answered"
        + (", and are given only for women in union, because few others did." if in_union_only else ".")
    )
    return Asked(~blank, in_union_only)

"""How far women have come in life at the interview: sex, union, children and infecundity."""

from collections.abc import Iterator

import numpy as np

from microsim.dhs.codes import SEX_WITHIN_FOUR_WEEKS, Need
from microsim.dhs.coverage import Coverage
from microsim.dhs.means import Mean
from microsim.dhs.onsets import age_at_first_union, lacking_for_first_union
from microsim.dhs.rates import BIRTHS
from microsim.dhs.subsamples import who_was_asked
from microsim.dhs.survey import Integers, Mask, Survey, between
from microsim.dhs.table import Table
from microsim.dhs.unmet_need import asked_about_need, lacking_for_need, need_status
from microsim.results import AGE_BANDS, ALL

INDICATORS = (
    *("in_union", "pregnant", "children_ever_born", "ideal_children"),
    *("childless", "begun_childbearing", "living_children", "in_union_by_18"),
    *("never_had_sex", "sex_last_4_weeks", "infecund", "fecund_at_parity"),
)
PARITIES = (*map(str, range(9)), "9+")
LIVING_CHILDREN = (*map(str, range(6)), "6+")
_EVERYONE = (ALL,)


def life_means(survey: Survey, table: Table) -> Iterator[Mean]:
    yield from _union(survey, table)
    yield from _children(survey, table)
    yield from _sex(survey, table)
    yield from _fecundity(survey, table)


def had_sex(survey: Survey) -> Mask:
    """As in DHS's tables, a woman with no answer counts as having had sex."""
    return survey[survey.serving("v525")] != 0


def sex_in_last_4_weeks(survey: Survey) -> Mask:
    if survey.has("v536"):
        return survey["v536"] == 1
    return between(survey["v528"], 0, 27) | (survey["v528"] == SEX_WITHIN_FOUR_WEEKS)


def lacking_for_recent_sex(survey: Survey) -> list[str]:
    return [] if survey.has("v536") else survey.lacks("v528", "v525")


def _union(survey: Survey, table: Table) -> Iterator[Mean]:
    if table.can_give(["in_union"], survey.lacks("v502")):
        yield Mean("in_union", survey.in_union, asked=who_was_asked(survey, "v502"), states=_EVERYONE)
    if table.can_give(["in_union_by_18"], lacking_for_first_union(survey)):
        married_young = between(age_at_first_union(survey), 0, 17)
        yield Mean("in_union_by_18", married_young, ages=AGE_BANDS[1:], states=_EVERYONE)


def _children(survey: Survey, table: Table) -> Iterator[Mean]:
    pregnant = survey["v213"] == 1
    if table.can_give(["pregnant"], survey.lacks("v213")):
        yield Mean("pregnant", pregnant, asked=who_was_asked(survey, "v213"))
    if table.can_give(["children_ever_born", "childless"], survey.lacks("v201")):
        born = survey.complete("v201")
        yield Mean("children_ever_born", born, scale=1)
        yield Mean("childless", born == 0, never_married=1)
    if table.can_give(["begun_childbearing"], survey.lacks("v201", "v213")):
        begun = (survey.complete("v201") > 0) | pregnant
        asked = who_was_asked(survey, "v213")
        yield Mean("begun_childbearing", begun, asked=asked, ages=AGE_BANDS[:1], states=_EVERYONE)
    if table.can_give(["living_children"], _lacking_for_living_children(survey)):
        asked = who_was_asked(survey, "v218", applies=survey["v201"] != 0)
        for count, name, holds in _categories(_living_children(survey), LIVING_CHILDREN):
            yield Mean(
                "living_children",
                holds,
                asked=asked,
                never_married=count == 0,
                category=name,
                ages=(ALL, *AGE_BANDS),
                states=_EVERYONE,
            )
    if table.can_give(["ideal_children"], survey.lacks("v613")):
        yield Mean("ideal_children", survey["v613"], among=between(survey["v613"], 0, 90), scale=1)


def _lacking_for_living_children(survey: Survey) -> list[str]:
    known = survey.has("v218") or (not survey.lacks(*BIRTHS, "b5_01") and Coverage(survey).is_whole)
    return [] if known else ["v218"]


def _living_children(survey: Survey) -> Integers:
    return np.where(survey["v201"] == 0, 0, survey["v218"]) if survey.has("v218") else Coverage(survey).living


def _sex(survey: Survey, table: Table) -> Iterator[Mean]:
    if table.can_give(["never_had_sex"], survey.lacks("v525")):
        asked = who_was_asked(survey, "v525")
        # Where single women were not asked, nothing is known of the women who matter most here.
        if asked is not None or not _single_women_skipped(survey):
            yield Mean("never_had_sex", ~had_sex(survey), asked=asked, never_married=1, states=_EVERYONE)
    if table.can_give(["sex_last_4_weeks"], lacking_for_recent_sex(survey)):
        among = had_sex(survey) & (survey["v536"] != 0)
        asked = who_was_asked(survey, "v536" if survey.has("v536") else "v528", applies=among)
        yield Mean("sex_last_4_weeks", sex_in_last_4_weeks(survey), among=among, asked=asked)


def _single_women_skipped(survey: Survey) -> bool:
    single = ~survey.ever_in_union
    return bool(single.any() and (survey[survey.serving("v525")][single] < 0).mean() > 0.5)


def _fecundity(survey: Survey, table: Table) -> Iterator[Mean]:
    if not table.can_give(["infecund", "fecund_at_parity"], lacking_for_need(survey) + survey.lacks("v525")):
        return
    started, infecund = had_sex(survey), need_status(survey) == Need.INFECUND
    asked = asked_about_need(survey)
    yield Mean("infecund", started & infecund, asked=asked)
    if table.can_give(["fecund_at_parity"], survey.lacks("v201")):
        for _, name, holds in _categories(survey.complete("v201"), PARITIES):
            fecund = holds & started & ~infecund
            yield Mean("fecund_at_parity", fecund, asked=asked, category=name, ages=(ALL,), states=_EVERYONE)


def _categories(counts: Integers, names: tuple[str, ...]) -> Iterator[tuple[int, str, Mask]]:
    """The last category is open-ended."""
    capped = np.minimum(counts, len(names) - 1)
    return ((count, name, capped == count) for count, name in enumerate(names))

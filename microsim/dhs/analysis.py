"""From a women's file to the table of its indicators."""

import os
from collections.abc import Iterable

import polars as pl

from microsim.dhs import durations, equation, life_course, life_tables, mortality, onsets, prevalence, rates
from microsim.dhs.episodes import Episodes, UnusableCalendarError, read_episodes
from microsim.dhs.groups import areas, standard_group, union_group
from microsim.dhs.reading import read_survey
from microsim.dhs.survey import Survey
from microsim.dhs.table import Table
from microsim.dhs.variables import CALENDAR, standardise
from microsim.dhs.variance import Design
from microsim.errors import InputError, suggestion

INDICATORS = (
    *rates.INDICATORS,
    *prevalence.INDICATORS,
    *life_course.INDICATORS,
    *onsets.INDICATORS,
    *durations.INDICATORS,
    *mortality.INDICATORS,
    *life_tables.INDICATORS,
    *equation.INDICATORS,
)
_LONGEST_WINDOW = 120  # further back, the women who were then in their forties are missing


def indicators(
    source: str | os.PathLike[str] | pl.DataFrame,
    /,
    *,
    indicators: Iterable[str] | None = None,
    groups: Iterable[str] | None = None,
    standard_errors: bool = True,
    stratified_fertility: bool = False,
    window_months: int = 36,
) -> pl.DataFrame:
    """Estimate every indicator that a DHS-layout women's file, or a frame of one, allows.

    Standard errors allow for weights, clusters and strata. A row that the data leave undefined is left out, and
    one `MicrosimWarning` names the variables that are missing.

    Args:
        source: The path of a survey file, or a polars frame with its variables.
        indicators: The names of those to compute; by default all.
        groups: The groups of women to give rows for, such as `"all"` or `"20-24"`.
        standard_errors: Whether to compute them. It is quicker without.
        stratified_fertility: Let the standard errors of birth rates allow for strata too. By default they
            follow DHS's reports, which ignore the strata and so err on the large side.
        window_months: The period before the interview that birth, abortion and pregnancy rates cover.

    Returns:
        The result table with two more columns. `cases` is the unweighted size of the sample behind a row,
        and `flag` is `small`, `too_small` or null.
    """
    wanted = INDICATORS if indicators is None else _chosen_indicators(indicators)
    wanted_groups = None if groups is None else {standard_group(name) for name in _names(groups)}
    if window_months not in range(1, _LONGEST_WINDOW + 1):
        raise InputError(
            f"The window is {window_months} months. Give a whole number from 1 to {_LONGEST_WINDOW}."
        )
    if isinstance(source, pl.DataFrame):
        survey = Survey(standardise(source, "The survey"), "The survey")
    else:
        survey = Survey(read_survey(source), os.fspath(source))
    if survey.has("v000") and len(codes := survey.columns["v000"].drop_nulls().unique().sort()) > 1:
        survey.warn(
            f"several surveys ({', '.join(codes[:5])} in v000) are treated as one. Split them by v000."
        )

    table = Table(Design(survey, standard_errors, stratified_fertility), wanted, wanted_groups)
    _fill(table, survey, int(window_months))
    result, lacking = table.frame(), table.lacking()
    if lacking and result.is_empty() and indicators is None and groups is None:
        raise InputError(
            f"{survey.source} gives no indicator. Export it with the missing variables:{lacking}"
        )
    if lacking:
        survey.warn(f"these variables are missing or empty, and are needed for what follows them:{lacking}")
    elif result.is_empty():
        survey.warn("no row fits the indicators and groups that were asked for.")
    return result


def _fill(table: Table, survey: Survey, window_months: int) -> None:
    if not survey.has("v025") and (table.wants_within("urban") or table.wants_within("rural")):
        table.note(["v025"], ["urban and rural"])
    if not survey.has_age:
        table.note(["v012"], ["age bands"])
    wanted_areas = [area for area in areas(survey) if table.wants_within(area.name)]
    episodes = _episodes(survey, table)
    for area in wanted_areas:
        area_rates = rates.Rates(survey, table.design, area, window_months)
        rates.add_rates(area_rates, table)
        equation.add_equation(area_rates, table, episodes)
    in_union = [group for group in union_group(survey) if table.wants_within(group.name)]
    for group in in_union:
        rates.add_rates(rates.Rates(survey, table.design, group, window_months), table)
    prevalence.add_prevalence(survey, wanted_areas, table)
    durations.add_birth_intervals(survey, wanted_areas + in_union, table)
    durations.add_postpartum(survey, wanted_areas + in_union, table)
    durations.add_short_intervals(survey, wanted_areas, table)
    durations.add_sex_after_birth(survey, wanted_areas, table)
    onsets.add_onsets(survey, wanted_areas, table)
    mortality.add_mortality(survey, wanted_areas, table)
    if episodes is not None and table.wants(*life_tables.INDICATORS):
        life_tables.add_life_tables(survey, wanted_areas, table, episodes)


def _episodes(survey: Survey, table: Table) -> Episodes | None:
    if not table.can_give((*life_tables.INDICATORS, *equation.NEED_CALENDAR), survey.lacks(*CALENDAR)):
        return None
    try:
        return read_episodes(survey)
    except UnusableCalendarError as reason:
        survey.warn(f"discontinuation and failure are left out, because {reason}.")
        return None


def _names(given: Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _chosen_indicators(asked: Iterable[str]) -> tuple[str, ...]:
    chosen = [name.strip().lower() for name in _names(asked)]
    for name in chosen:
        if name not in INDICATORS:
            raise InputError(f"A survey has no indicator '{name}'. {suggestion(name, INDICATORS)}")
    return tuple(name for name in INDICATORS if name in chosen)

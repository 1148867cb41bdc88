"""From a women's file to the table of its indicators."""

import os
from collections.abc import Iterable

import polars as pl

from microsim.dhs import durations, equation, life_course, life_tables, mortality, onsets, prevalence, rates
from microsim.dhs.backgrounds import EDUCATION, WEALTH
from microsim.dhs.episodes import Episodes, UnusableCalendarError, read_episodes
from microsim.dhs.groups import IN_UNION, Area, areas, areas_by, cross, in_union_within
from microsim.dhs.plausibility import check_plausibility
from microsim.dhs.reading import from_frame, read_survey
from microsim.dhs.selection import Selection
from microsim.dhs.survey import Survey
from microsim.dhs.table import Table
from microsim.dhs.terminations import OWN_COLUMNS, AbortionCode, CalendarAbortions, calendar_abortions
from microsim.dhs.variables import CALENDAR
from microsim.dhs.variance import Design
from microsim.dhs.wanted import WantedBirths
from microsim.errors import InputError, suggestion
from microsim.results import ALL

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
    births: str | os.PathLike[str] | None = None,
    abortion_code: str | None = None,
) -> pl.DataFrame:
    """Estimate every indicator that a women's file of DHS, IPUMS-DHS or MICS, or a frame of one, allows.

    Standard errors allow for weights, clusters and strata. A row that the data leave undefined is left out, and
    one `MicrosimWarning` names the variables that are missing.

    Args:
        source: The path of a survey file, or a polars frame with its variables.
        indicators: The names of those to compute; by default all.
        groups: The groups of women to give rows for, such as `"all"`, `"15-24"` or `"poorest/in_union"`.
            A background or a variable, such as `"wealth"` or `"v130"`, stands for each of its groups.
        standard_errors: Whether to compute them. It is quicker without.
        stratified_fertility: Let the standard errors of birth rates allow for strata too. By default they
            follow DHS's reports, which ignore the strata and so err on the large side.
        window_months: The period before the interview that birth, abortion and pregnancy rates cover.
        births: The file with the birth history of a MICS survey, unless it lies beside the women's file.
        abortion_code: The calendar column that tells how pregnancies ended, and its letters for induced
            abortion, such as `"vcal_6=A"`.

    Returns:
        The result table with two more columns. `cases` is the unweighted size of the sample behind a row,
        and `flag` is `small`, `too_small` or null.
    """
    wanted = INDICATORS if indicators is None else _chosen_indicators(indicators)
    selection = None if groups is None else Selection(_names(groups))
    code = None if abortion_code is None else AbortionCode.parse(abortion_code)
    if window_months not in range(1, _LONGEST_WINDOW + 1):
        raise InputError(
            f"The window is {window_months} months. Give a whole number from 1 to {_LONGEST_WINDOW}."
        )
    of_abortion = any(name in wanted for name in (*rates.OF_ABORTION, *equation.OF_ABORTION))
    extra = {
        *(selection.variables if selection else ()),
        *([code.variable] if code else OWN_COLUMNS * of_abortion),
    }
    if isinstance(source, pl.DataFrame):
        survey = Survey(from_frame(source, "The survey", births, extra), "The survey")
    else:
        survey = Survey(read_survey(source, births=births, variables=extra), os.fspath(source))
    names, chosen_areas = selection.resolve(survey) if selection else (None, areas(survey))
    table = Table(Design(survey, standard_errors, stratified_fertility), wanted, names)
    check_plausibility(survey)
    window = int(window_months)
    _fill(
        table, survey, chosen_areas, window, calendar_abortions(survey, code, window) if of_abortion else None
    )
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


def _fill(
    table: Table, survey: Survey, chosen: list[Area], window: int, abortions: CalendarAbortions | None
) -> None:
    if not survey.has("v025") and not table.names_groups:
        table.note(["v025"], ["urban and rural"])
    if not survey.has_age:
        table.note(["v012"], ["age bands"])
    episodes = _episodes(survey, table)
    wanted_births = WantedBirths(survey, window)

    def add_rates(area: Area, with_equation: bool = False) -> None:
        if not area.by_births:
            area_rates = rates.Rates(survey, table.design, area, window, wanted_births, abortions)
            rates.add_rates(area_rates, table)
            if with_equation:
                equation.add_equation(area_rates, table, episodes)

    in_union = [in_union_within(area, survey) for area in chosen if area.name == ALL or table.names_groups]
    in_union = [group for group in in_union if group.members.any() and table.wants_within(group.name)]
    for area in chosen:
        add_rates(area, with_equation=True)
    for group in in_union:
        add_rates(group)
    _add_others(table, survey, chosen, in_union, episodes)
    if table.names_groups:
        return
    # Unless they are asked for by name, these groups have only their main rows.
    briefly = [area for background in (EDUCATION, WEALTH) for area in areas_by(survey, background)]
    for area in briefly:
        add_rates(area)
    with table.only({cross(area.name, part) for area in briefly for part in (ALL, IN_UNION, "25-49")}):
        _add_others(table, survey, briefly, [], episodes)


def _add_others(
    table: Table, survey: Survey, chosen: list[Area], in_union: list[Area], episodes: Episodes | None
) -> None:
    if not chosen:
        return
    prevalence.add_prevalence(survey, chosen, table)
    durations.add_birth_intervals(survey, chosen + in_union, table)
    durations.add_postpartum(survey, chosen + in_union, table)
    durations.add_short_intervals(survey, chosen + in_union * table.names_groups, table)
    durations.add_sex_after_birth(survey, chosen + in_union * table.names_groups, table)
    onsets.add_onsets(survey, chosen, table)
    mortality.add_mortality(survey, chosen + in_union * table.names_groups, table)
    if episodes is not None and table.wants(*life_tables.INDICATORS):
        life_tables.add_life_tables(survey, chosen, table, episodes)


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

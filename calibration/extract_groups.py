"""Write the figures on urban and rural women and on quintiles of wealth, and the table of India's states.

python -m calibration.extract_groups
"""

import numpy as np
import polars as pl

from calibration.extract_surveys import use
from calibration.sources import HERE, significant, table
from microsim.calibration.groups.borrowing import TABLE, TRAITS
from microsim.files.atomic import write_text
from microsim.results.groups import SPLITS
from microsim.scenario.catalogue import countries

SHARES, STATES = HERE / "shares.csv", HERE.parent / "runs" / "india-states.csv"
URBAN_YEARS = range(1970, 2026, 5)
ADDING_IT_UP = "Adding It Up"
_SOURCES = {"gdl": "Global Data Lab", "iceh": "ICEH", "who_dhs": "WHO"}
_JOINED = {"wealth_low": "poorest_two", "wealth_high": "richest_three"}
_SPLIT_OF = {name: by for by, names in SPLITS.items() for name in names}
_RECENT = 2008  # Adding It Up imputes figures without marking them. With a survey since, it had no need to.
_COLUMNS = ("population", "year", "source", "indicator", "group", "value")
# The Global Data Lab's names for states. Its Jammu and Kashmir includes Ladakh.
_STATE_NAMES = {
    "jammu_and_kashmir": "jammu_kashmir",
    "orissa": "odisha",
    "new_delhi": "nct_delhi",
    "uttaranchal": "uttarakhand",
    "chandigarth": "chandigarh",
    "dadra_and_nagar_haveli": "dadra_nagar_haveli_and_daman_diu",
    "daman_and_diu": "dadra_nagar_haveli_and_daman_diu",
    "andaman_and_nicobar_islands": "andaman_nicobar_islands",
}
column = pl.col


def surveyed() -> pl.DataFrame:
    """Each country's latest survey that has all the groups, for each indicator and way of dividing."""
    births = table("lives/fertility_by_group").filter(column("indicator").is_in(["tfr", "asfr"]))
    users = table("lives/dhs_use_by_group").filter(column("group").str.ends_with("/in_union"))
    rows = pl.concat(
        [
            births.with_columns(source=column("survey").replace(_SOURCES)),
            users.with_columns(source=pl.lit("DHS")),
        ]
    )
    rows = rows.with_columns(
        by=column("group").str.split("/").list.first().replace_strict(_SPLIT_OF, default=None)
    )
    kind = ("population", "indicator", "by")
    sizes = column("by").replace_strict({by: len(names) for by, names in SPLITS.items()})
    whole = rows.drop_nulls("by").filter(pl.len().over(*kind, "year", "survey") == sizes)
    latest = whole.filter(column("year") == column("year").max().over(kind))
    return latest.filter(column("survey") == column("survey").min().over(kind)).select(*_COLUMNS, "by")


def _recently_surveyed() -> list[str]:
    return surveyed().filter(column("year") >= _RECENT)["population"].to_list()


def by_group() -> pl.DataFrame:
    """Adding It Up's use and need stand in where a recent survey exists, but its own figures are not at hand."""
    rows = surveyed()
    with_use = rows.filter(column("year") >= _RECENT, source="DHS")["population"].to_list()
    further = table("planning/adding_it_up").filter(
        column("indicator").is_in(["cpr", "mcpr", "unmet_need"]),
        column("group").is_in([*SPLITS["residence"], *_JOINED]),
        column("population").is_in(set(_recently_surveyed()) - set(with_use)),
    )
    further = further.with_columns(
        column("group").replace(_JOINED), year=pl.lit(2019, pl.Int64), source=pl.lit(ADDING_IT_UP)
    )
    superseded = column("population").is_in(further["population"].to_list()) & (column("source") == "DHS")
    both = pl.concat([rows.filter(~superseded).select(_COLUMNS), further.select(_COLUMNS)])
    return both.filter(column("population").is_in(list(countries())))


def figures() -> str:
    rows = by_group()
    national = pl.concat(
        own.select("population", "year", "indicator", "group", "value")
        for own in (table("history/wpp_fertility"), use())
    )
    series = national.sort("year").partition_by("population", "indicator", "group", as_dict=True)
    lines = rows.rows()
    for name, year in (
        rows.filter(column("source") != ADDING_IT_UP).select("population", "year").unique().rows()
    ):
        for indicator, group in TRAITS:
            if (own := series.get((name, indicator, group.label))) is not None:
                value = np.interp(year, own["year"], own["value"])
                lines.append((name, year, "national", indicator, group.label, value))
    cells = sorted((*map(str, line[:-1]), significant(line[-1], 3)) for line in lines)
    return "".join(",".join(line) + "\n" for line in [("name", *_COLUMNS[1:]), *cells])


def shares() -> str:
    """Percentages: of women 15-49 in 2019 where a recent survey tells, and of all people who are urban, by year."""
    women = table("planning/adding_it_up").filter(
        column("population").is_in(_recently_surveyed()), indicator="share_of_women"
    )
    people = table("history/maternal_and_urban").filter(indicator="urban_pct")
    known = {(name, group): value for name, _, group, value in women.rows()}
    known |= {(name, year): value for name, year, _, _, value in people.rows()}
    keys = ("urban", "wealth_low", *URBAN_YEARS)
    lines = [("name", "urban_women", "poorest_two_women", *map(str, URBAN_YEARS))]
    lines += [
        (name, *(significant(known[name, key], 3) if (name, key) in known else "" for key in keys))
        for name in countries()
    ]
    return "".join(",".join(line) + "\n" for line in lines)


def states() -> str:
    """A state's women are India's, times its share of all people in NFHS-4."""
    regional = column("group").str.starts_with("region_")
    name = column("group").str.split("/").list.first().str.strip_prefix("region_").replace(_STATE_NAMES)
    people = table("lives/fertility_by_group").filter(
        regional, population="india", indicator="population_share"
    )
    people = people.filter(year=people["year"].max()).group_by(state=name).agg(column("value").sum())
    india = table("history/wpp_population").filter(population="india", indicator="women", year=2020)
    women = india.filter(column("group").is_in([f"{age}-{age + 4}" for age in range(15, 50, 5)]))[
        "value"
    ].sum()
    rows = table("lives/india_nfhs5").filter(
        regional,
        ~column("group").str.contains("urban|rural"),
        column("indicator").is_in(["tfr", "asfr", "cpr", "mcpr", "unmet_need", "method_prevalence"]),
        year=2020,
    )
    rows = rows.with_columns(state=name, rest=column("group").str.replace(r"^[^/]*/?", "").replace("", "all"))
    lines = ["population,year,indicator,group,value"]
    for state, share in people.sort("state").rows():
        own = [("women", "15-49", round(women * share / people["value"].sum(), -2))]
        own += rows.filter(state=state).select("indicator", "rest", "value").rows()
        lines += [f"{state.replace('_', '-')},2020,{what},{group},{value:.10g}" for what, group, value in own]
    credit = "# Source: IIPS and India's Ministry of Health: NFHS-5 fact sheets (CC BY 4.0). See calibration/README.md"
    return "\n".join([*lines, credit]) + "\n"


if __name__ == "__main__":
    for path, text in ((TABLE, figures()), (SHARES, shares()), (STATES, states())):
        write_text(path, text)

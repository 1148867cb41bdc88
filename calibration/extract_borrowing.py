"""The table from which populations borrow: each country's DHS figures, beside what else was known in that year."""

import numpy as np
import polars as pl

from calibration.extract_lives import lives
from calibration.extract_surveys import method_mix, use
from calibration.sources import significant, table
from microsim.calibration.borrowing import FIGURES
from microsim.calibration.traits import INPUTS, Name


def _dated_inputs() -> pl.DataFrame:
    in_2019 = (
        table("countries/targets").filter(indicator="method_mix").with_columns(year=pl.lit(2019, pl.Int64))
    )
    infants = table("history/wpp_population").filter(indicator="death_rate_children", group="0")
    parts = [
        table("history/wpp_fertility"),
        table("history/in_union"),
        infants.with_columns(pl.col("year") + 2, indicator=pl.lit("infant_death_rate"), group=pl.lit("all")),
        use(),
        method_mix(),
        in_2019,
    ]
    return pl.concat(part.select("population", "year", "indicator", "group", "value") for part in parts)


def known_in(year: int, rows: pl.DataFrame) -> dict[Name, float]:
    """One country's inputs: the nearest method mix, and the rest by interpolation."""
    mixes = rows.filter(indicator="method_mix")
    mix = mixes.filter(year=min(mixes["year"], key=lambda own: abs(own - year)))
    known = {name: 0.0 for name in INPUTS if name[0] == "method_mix"}
    known |= {("method_mix", method): share for method, share in mix.select("group", "value").rows()}
    for indicator, group in set(INPUTS) - set(known):
        own = rows.filter(indicator=indicator, group=group).sort("year")
        if not own.is_empty():
            known[indicator, group] = float(np.interp(year, own["year"], own["value"]))
    # Where single women were not asked, almost none of them use a method.
    known.setdefault(("cpr", "all"), known["cpr", "in_union"] * known["in_union", "all"] / 100)
    return known


def borrowing_table() -> str:
    """A row for each survey that gives the figure nearest 2019 of its country."""
    distance = (pl.col("year") - 2019.25).abs()
    nearest = lives().filter(
        distance == distance.min().over("population", "indicator", "group"),
        pl.any_horizontal((pl.col("indicator") == name) & (pl.col("group") == own) for name, own in FIGURES),
    )
    inputs = _dated_inputs().partition_by("population", as_dict=True)
    columns = (*INPUTS, *FIGURES)
    lines = [("name", "year", *(" ".join(name) for name in columns))]
    for (name, year), own in sorted(nearest.partition_by("population", "year", as_dict=True).items()):
        cells = known_in(year, inputs[name,])
        cells |= {
            (indicator, group): value
            for indicator, group, value in own.select("indicator", "group", "value").rows()
        }
        lines.append((name, str(year), *(significant(cells[own]) if own in cells else "" for own in columns)))
    return "".join(",".join(line) + "\n" for line in lines)

"""Many populations in one table, with how well each fits."""

from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from microsim.calibration.quality import ABORTION, error, label, root_mean_square, undated
from microsim.scenario.catalogue import RECORDS, countries

INDEX = RECORDS / "_index.parquet"  # written by calibration/ship.py
_TEXTS = dict.fromkeys(("name", "title", "code"), pl.String)
_NUMBERS = dict.fromkeys(("tfr", "cpr", "asfr_rmse", "tfr_error", "cpr_error"), pl.Float64)
_SCHEMA = pl.Schema({**_TEXTS, "year": pl.Int64, "quality": pl.String, **_NUMBERS, "lacks": pl.String})


def list_populations() -> pl.DataFrame:
    """Every shipped population, with its simulated TFR and prevalence, and their errors from its targets."""
    return pl.read_parquet(INDEX.read_bytes())


def overview(fits: Iterable[tuple[str, str, Mapping[str, Any]]]) -> pl.DataFrame:
    """From each population's name, title and record."""
    return pl.DataFrame([_row(*fit) for fit in fits], _SCHEMA)


def _row(name: str, title: str, record: Mapping[str, Any]) -> dict[str, Any]:
    country, targets = countries().get(name, {}), {label(row): row for row in undated(record)}
    lacks = {
        "survey": country.get("has_survey") == "no",
        "abortion figure": targets and not any(row["indicator"] in ABORTION for row in record["targets"]),
    }
    row = {
        "name": name,
        "title": title,
        "code": country.get("iso3"),
        "year": record.get("year"),
        "quality": record.get("quality", "not fitted"),
        "asfr_rmse": root_mean_square(error(row) for row in targets.values() if row["indicator"] == "asfr"),
        "lacks": ", ".join(what for what, lacking in lacks.items() if lacking) or None,
    }
    for indicator in targets.keys() & {"tfr", "cpr"}:
        row |= {
            indicator: targets[indicator].get("value"),
            f"{indicator}_error": round(error(targets[indicator]), 4),
        }
    return row

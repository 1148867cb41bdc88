"""The populations that ship with the package, and the names by which they are found."""

import csv
import json
import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

from microsim.errors import caveat

FOLDER = Path(__file__).parents[1] / "populations"
DEFAULTS = FOLDER / "shared" / "defaults.toml"
FIRST_DEFAULTS = FOLDER / "shared" / "defaults-1.toml"
RECORDS = FOLDER / "records"
DRAWS = FOLDER / "draws"
GROUPS = FOLDER / "shared" / "groups.parquet"  # written by calibration/ship_groups.py
MATERNAL = FOLDER / "shared" / "maternal.csv"  # written by calibration/ship.py
_SMALL_WORDS = ("the", "and", "of")


def shipped_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


@cache
def countries() -> dict[str, dict[str, str]]:
    """By shipped name: title, iso2, iso3, subregion, has_survey and other_names."""
    with (FOLDER / "shared" / "countries.csv").open(encoding="utf-8", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


@cache
def maternal_ratios() -> dict[str, tuple[int, float]]:
    """By shipped name: the year of the UN's latest estimate, and its maternal deaths per 100,000 live births."""
    with MATERNAL.open(encoding="utf-8", newline="") as file:
        return {row["name"]: (int(row["year"]), float(row["ratio"])) for row in csv.DictReader(file)}


def _letters(name: str) -> str:
    """A name without case, accents, spaces, punctuation or small words."""
    bare = "".join(sign for sign in unicodedata.normalize("NFKD", name) if not unicodedata.combining(sign))
    words = re.findall(r"[^\W_]+|[/\\]", bare.casefold())
    return "".join("saint" if word == "st" else word for word in words if word not in _SMALL_WORDS)


@cache
def _spellings() -> dict[str, str]:
    return {
        _letters(spelling): name
        for name, row in countries().items()
        for spelling in (name, row["title"], row["iso2"], row["iso3"], *row["other_names"].split(";"))
        if spelling
    }


def standard_name(name: str) -> str:
    """The same text for every spelling of one population: 'Ivory Coast' and 'CIV' both give 'cote-divoire'."""
    return _spellings().get(_letters(name), _letters(name))


def find_shipped(name: str) -> Path | None:
    wanted = standard_name(name)
    return next((FOLDER / f"{own}.toml" for own in shipped_names() if standard_name(own) == wanted), None)


def shipped_record(name: str) -> dict[str, list[dict[str, Any]]]:
    """The tables of a shipped fit's record, by part. They are too long for a file that a person reads."""
    parts: dict[str, list[dict[str, Any]]] = {}
    if (path := RECORDS / f"{name}.parquet").exists():
        for row in pl.read_parquet(path.read_bytes()).iter_rows(named=True):
            part = parts.setdefault(row.pop("part"), [])
            part.append({field: value for field, value in row.items() if value is not None})
    return parts


def shipped_draws(name: str) -> dict[str, Any]:
    """A shipped fit's `draws`, as a part of its record. Empty if it has none."""
    parts: dict[str, dict[str, list[float]]] = {}
    if (path := DRAWS / f"{name}.parquet").exists():
        for part, column, values in pl.read_parquet(path.read_bytes()).rows():
            parts.setdefault(part, {})[column] = values
    return {"draws": parts} if parts else {}


@cache
def _shipped_groups() -> dict[str, list[str]]:
    rows = (
        pl.read_parquet(GROUPS.read_bytes()).select("name", "layer", "record").rows()
        if GROUPS.exists()
        else []
    )
    return {name: texts for name, *texts in rows}


def shipped_groups(name: str) -> tuple[dict[str, Any], list[dict[str, Any]]] | None:
    """A shipped population's groups layer, and the figures that it was fitted to."""
    texts = _shipped_groups().get(name)
    return (json.loads(texts[0]), json.loads(texts[1])) if texts else None


def warn_of_caveats(name: str, fit: Mapping[str, Any]) -> None:
    """Repeat what calibration found that anyone who uses the population must know."""
    caveats = fit.get("caveats")
    if isinstance(caveats, list) and caveats:
        text = "".join(filter(str.isprintable, " ".join(map(str, caveats))))
        caveat(f"{name}: {text}")

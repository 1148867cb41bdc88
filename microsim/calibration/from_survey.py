"""Targets from a women's survey file, each with its standard error as its tolerance."""

from pathlib import Path

import numpy as np

from microsim import dhs
from microsim.calibration.behaviour import TRADITIONAL, rounded
from microsim.calibration.figures import Figures
from microsim.calibration.targets import TOLERANCES, Target, groups_of
from microsim.dhs.groups import areas
from microsim.dhs.survey import BANDS, Survey, between
from microsim.errors import InputError
from microsim.files.labels import normalise_name
from microsim.files.text import FilePath
from microsim.results import AGE_BANDS, ALL, Group

_SURVEY_ENDINGS = (".dta", ".sav", ".zsav", ".parquet", ".gz", ".zip")
# Few figures that repeat one another, since the fit takes their errors as independent.
_TAKEN = {
    "tfr": (ALL,),
    "asfr": AGE_BANDS,
    "wanted_tfr": (ALL,),
    "cpr": (ALL, "in_union", *AGE_BANDS),
    "mcpr": (ALL,),
    "method_mix": tuple(group.label for group in groups_of("method_mix") if group.category != TRADITIONAL),
    "unmet_need": (ALL, "in_union"),
    "unmet_need_limiting": (ALL,),
    "in_union": AGE_BANDS,
    "abortion_rate": (ALL,),
    "median_birth_interval": (ALL,),
    "discontinuation_12m": (ALL,),
    "failure_12m_net": (ALL,),
}
_NOMINAL_WOMEN = 100_000


def is_survey(path: FilePath) -> bool:
    """By its ending, or for delimited text by a DHS weight among its first words."""
    if Path(path).suffix.lower() in _SURVEY_ENDINGS:
        return True
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            return b"v005" in file.readline(1_000_000).replace(b"\0", b"").lower()
    except (OSError, ValueError):
        return False


def survey_figures(path: FilePath) -> Figures:
    women = dhs.read_survey(path)
    targets = []
    for row in dhs.indicators(path, indicators=_TAKEN).iter_rows(named=True):
        name, group, value = row["indicator"], row["group"], row["value"]
        if group in _TAKEN[name] and row["flag"] != "too_small":
            usual = TOLERANCES[name].of(Group.parse(group), value)
            targets.append(
                Target(
                    name,
                    Group.parse(group),
                    rounded(value, 5),
                    rounded(max(row["se"] or usual, usual / 2), 3),
                )
            )
    if not targets:
        raise InputError(f"{path}: the sample is too small to give any figure to fit. Use a larger survey.")
    ages = _age_structure(Survey(women, str(path)))
    notes = (
        [f"The age structure is the survey's, and counts are for {_NOMINAL_WOMEN:,} women."] if ages else []
    )
    if any(target.indicator == "abortion_rate" for target in targets):
        notes.append("Abortion is fitted as it was reported, and surveys usually record too little of it.")
    name = normalise_name(Path(path).name.partition(".")[0])
    return Figures(
        name, tuple(targets), {"population.women": ages} if ages else {}, (Path(path).name,), tuple(notes)
    )


def _age_structure(survey: Survey) -> dict[str, float]:
    """Empty if the survey lacks an age band."""
    if not survey.has_age:
        return {}
    adult = between(survey.band, 0, BANDS - 1)
    weights = (survey["v005"] if survey.has("v005") else np.ones(survey.size)) * areas(survey)[0].factor
    by_band = np.bincount(survey.band[adult], weights[adult], BANDS)
    if not (by_band > 0).all():
        return {}
    return dict(zip(AGE_BANDS, rounded((_NOMINAL_WOMEN * by_band / by_band.sum()).tolist(), 5), strict=True))

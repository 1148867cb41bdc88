"""Every row of ../shared/surveys/expected.csv, to half a unit of its last digit."""

import csv
import gzip

import numpy as np
import polars as pl
import pyreadstat
import pytest

from microsim.dhs import derive_unmet_need, read_survey
from microsim.dhs.durations import recent_deliveries, recent_intervals
from microsim.dhs.episodes import read_episodes
from microsim.dhs.life_tables import LifeTable, observed
from microsim.dhs.survey import Survey
from microsim.dhs.variance import Design
from tests.dhs.frames import figures

MODEL = "zzir62_model.dta.gz"
NAMES = {
    "pct_pregnant": "pregnant",
    "pct_insusceptible": "insusceptible",
    "mean_children_ever_born": "children_ever_born",
    "mean_ideal_children": "ideal_children",
    "pct_using": "method_prevalence",
    "total_demand": "demand",
    "disc12_any": "discontinuation_12m",
    "disc12_failure": "failure_12m",
    "disc12_switch": "switching_12m",
}
PARTS = {"male_condom": "condom", "lam": "other_modern/lam", "diaphragm": "other_modern/diaphragm"}


def our_group(theirs):
    parts = [part.replace("months=", "months_").split("=")[-1] for part in theirs.split(";")]
    return (
        "/".join(PARTS.get(part, part) for part in parts if part not in ("total", "all_women", "all"))
        or "all"
    )


@pytest.fixture(scope="module")
def model(shared):
    return read_survey(shared / "surveys" / MODEL)


def estimates(frame):
    found = figures(frame)
    for (indicator, group), value in figures(frame, indicators=["tfr", "asfr"], window_months=60).items():
        found[f"{indicator}_60m", group] = value
    for (_, group), error in figures(frame, "se", indicators=["tfr"]).items():
        found["tfr_se", group] = error
    return found


def workings(frame, found):
    """Rows that are steps on the way to an indicator, or that pool methods in DHS's way."""
    survey = Survey(frame, MODEL)
    weight, every_episode = survey.weight, read_episodes(survey)
    episodes = observed(every_episode)
    steps = {
        ("n_birth_intervals", "all"): weight[recent_intervals(survey)[0]].sum(),
        ("n_postpartum_births", "all"): weight[recent_deliveries(survey)[0]].sum(),
        ("n_episodes", "all"): weight[episodes.woman].sum(),
    }
    for method, letter in {"pill": "1", "injectable": "3", "implant": "N"}.items():
        steps["n_episodes", method] = weight[episodes.woman[episodes.letter == ord(letter)]].sum()
    life = LifeTable(Design(survey, False), episodes)
    for month in range(12):
        steps["life_table_at_risk", str(month + 1)] = life.at_risk.value[month]
        steps["life_table_stops", str(month + 1)] = life.stops().value[month]
    for date in (1327, 1339, 1351, 1363, 1375, 1386):
        ago = (survey.interview - date)[every_episode.woman]
        using = np.zeros(survey.size)
        using[every_episode.woman[(every_episode.end <= ago) & (ago <= every_episode.start)]] = 100
        age = (date - survey.born) // 12
        counted = (age >= 15) & (age <= 44) & (survey.interview >= date)
        steps["calendar_cpr", f"15-44/{date}"] = np.average(using[counted], weights=weight[counted])
    active = ~survey.in_union & (survey["v528"] >= 0) & (survey["v528"] <= 30)
    for group, members in {
        "all": ...,
        "in_union": survey.in_union,
        "sexually_active_unmarried": active,
    }.items():
        prefix = "" if group == "all" else f"{group}/"
        using = {
            key[1].removeprefix(prefix): value
            for key, value in found.items()
            if key[0] == "method_prevalence" and key[1].startswith(prefix)
        }
        steps["n_women", group] = weight[members].sum()
        steps["traditional_cpr", group] = using["traditional"]
        steps["method_prevalence", f"{prefix}other_modern"] = (
            using["other_modern"] - using["other_modern/lam"] - using["other_modern/diaphragm"]
        )
    return steps


@pytest.mark.parametrize("file", [MODEL, "awir70.dta"])
def test_every_expected_row(shared, model, file):
    found = estimates(model if file == MODEL else read_survey(shared / "surveys" / file))
    if file == MODEL:
        found |= workings(model, found)
    with (shared / "surveys" / "expected.csv").open() as lines:
        rows = [row for row in csv.DictReader(lines) if row["file"] == file]
    missed = []
    for row in rows:
        name = NAMES.get(row["indicator"], row["indicator"].replace("disc12", "discontinuation_12m"))
        value = found.get((name, our_group(row["group"])), np.nan)
        if not abs(value - float(row["value"])) <= 0.5 * 10.0 ** -len(row["value"].partition(".")[2]):
            missed.append((row["indicator"], row["group"], row["value"], value))
    assert len(rows) >= 28
    assert missed == []


def test_derived_unmet_need_is_dhs_own(model):
    derived = derive_unmet_need(model.drop("v626a"))
    assert derived.to_list() == model["v626a"].replace(99, None).to_list()


def test_stand_ins_give_the_same_figures(model):
    thinner = model.drop("v626a", "v313", "v502", "v012", "v018", "v021", "^b11_.*$")
    assert figures(thinner) == pytest.approx(figures(model))


def test_every_format_gives_the_same_table(shared, model, tmp_path):
    (tmp_path / "a.dta").write_bytes(gzip.decompress((shared / "surveys" / MODEL).read_bytes()))
    whole, _ = pyreadstat.read_dta(tmp_path / "a.dta", output_format="polars", row_limit=1500)
    whole = whole.with_columns(pl.col(pl.Null).cast(pl.Float64))
    whole.write_csv(tmp_path / "a.csv")
    whole.write_parquet(tmp_path / "a.parquet")
    spss = whole.rename(lambda name: name.upper().replace("_", "$"))
    pyreadstat.write_sav(spss, tmp_path / "a.sav", row_compress=True)
    expected = figures(model.head(1500))
    for ending in ("csv", "parquet", "sav"):
        assert figures(tmp_path / f"a.{ending}") == expected

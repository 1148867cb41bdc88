"""A survey has the files and the variables that programs written for DHS's own files look for."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import microsim
from microsim.synthetic.codebook import NOT_ASKED
from tests.synthetic.populations import estimates, make

WOMEN = 6000


@pytest.fixture(scope="module")
def made():
    return make(women=WOMEN, truth_women=1000)


def share(women, which):
    return women.select((pl.col("v005") * which).sum() / pl.sum("v005")).item()


def test_every_script_of_dhs_finds_its_variables(made, shared):
    scripts = pl.read_csv(shared / "surveys/script_variables.csv")
    women, births = set(made.women.columns), set(made.births_file().columns)
    assert scripts.height == 22
    for script, variables in scripts.rows():
        for name in variables.split():
            of_a_birth = name[0] in "bm" and "_" not in name
            assert name in (births if of_a_birth else women), (script, name)


def test_the_codebook_says_which_variables_are_blank(made):
    listed = {name.split()[0] for name in made.codebook.filter(meaning=NOT_ASKED)["variable"]}
    first_slots = [column for column in made.women if "_" not in column.name or column.name.endswith("_1")]
    blank = {column.name for column in first_slots if column.null_count() == WOMEN}
    blank |= {column.name for column in made.women.select(pl.col(pl.String)) if (column == "").all()}
    assert listed == blank and {"v505", "m18_1", "vcal_9"} < blank


@pytest.mark.parametrize(
    ("file", "slot", "date"), [("births_file", "bidx", "b3"), ("pregnancies_file", "pidx", "p3")]
)
def test_each_row_carries_its_mother(made, file, slot, date):
    rows = getattr(made, file)()
    hers = [name for name in rows.columns if name in made.women.columns]
    assert {"caseid", "v005", "v021", "v022", "v106", "v190", "awfactt"} <= set(hers)
    mothers = made.women.filter(pl.col(f"{date}_01").is_not_null())
    assert_frame_equal(rows.filter(pl.col(slot) == 1).select(hers), mothers.select(hers))
    assert rows.select((pl.col(slot) == pl.int_range(1, pl.len() + 1).over("caseid")).all()).item()
    assert rows.filter(pl.col(slot) == 2)[date].equals(made.women[f"{date}_02"].drop_nulls())
    assert rows["b3"].count() == made.women["v201"].sum() and (rows["b3"] == rows[date]).all()


def test_sums_and_products_do_not_wrap_round(made):
    women = made.women
    assert abs(women["v005"].sum() - WOMEN * 1_000_000) <= WOMEN / 2
    for one, other in (("v005", "v008"), ("v012", "v012"), ("awfactt", "v005"), ("b8_01", "v012")):
        exact = sum(a * b for a, b in women.select(a=one, b=other).drop_nulls().rows())
        assert (women[one] * women[other]).sum() == exact
    for frame in (women, made.births_file(), made.pregnancies, made.episodes):
        assert pl.Int32 not in frame.dtypes


def test_wealth_and_schooling_go_with_residence_and_with_her_life(made):
    women = made.women
    for quintile in range(1, 6):  # neighbours are alike: allow a design effect of 10
        assert abs(share(women, pl.col("v190") == quintile) - 0.2) < 3 * (10 * 0.16 / WOMEN) ** 0.5
    older = women.filter(pl.col("v012") >= 30, pl.col("v502") > 0)
    names = ("v190", "v133", "v025", "v201", "v613", "v511", "v302a")
    correlation = np.corrcoef(older.select(names).to_numpy().T)
    signs = np.array([1, 1, -1, -1, -1, 1, 1])
    assert (correlation[:2] * signs > 3 * (2 / older.height) ** 0.5).all()
    assert (women["v133"] <= women["v012"] - 6).all() and set(women["v106"]) == {0, 1, 2, 3}
    assert make(women=300, schooling=14).women["v133"].mean() > women["v133"].mean() + 2


def test_groups_named_for_wealth_or_schooling_fix_it():
    groups = {"groups.poorest_no_education": {"share": 0.5}, "groups.richer-higher": {"share": 0.5}}
    women = make(groups, women=200).women
    assert set(women.select("v024", "v190", "v106").rows()) == {(1, 1, 0), (2, 4, 3)}


def test_every_marital_status_occurs_and_widows_are_older(made):
    age = dict(made.women.group_by("v501").agg(pl.mean("v012")).rows())
    assert set(age) == set(range(6)) and age[3] > age[5] and age[1] > age[2]


@pytest.mark.parametrize("years", [[2000, 2005], [2018, 2021]])
def test_a_population_cannot_be_carried_backwards(years):
    changes = {"years": years, "population.year": 2019}
    with pytest.warns(microsim.MicrosimWarning, match=r"ages of 2019 \(population.year\)"):
        make(changes, women=10)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R with haven and survey")
def test_r_gives_the_same_fertility_use_need_and_mortality(made, tmp_path):
    path = made.save(tmp_path / "women.dta")[0]
    script = Path(__file__).with_name("estimates.R")
    finished = subprocess.run(["Rscript", script, path], capture_output=True, text=True, check=True)
    theirs = dict(line.split("=") for line in finished.stdout.splitlines())
    ours = estimates(path, "tfr", "cpr", "unmet_need", "under5_mortality")
    assert len(ours) == 4
    for name, (value, error) in ours.items():
        assert float(theirs[name]) == pytest.approx(value, rel=1e-9), name
        if name in ("cpr", "unmet_need"):
            assert float(theirs[f"{name}_se"]) == pytest.approx(error, rel=1e-9)
    assert theirs["labels"] == "Current contraceptive method,Urban,Rural" and theirs["calendar"] == "80,80"
    assert int(theirs["abortions"]) == made.pregnancies.filter(p32=4).height

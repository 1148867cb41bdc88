"""The truth agrees with the engine, and estimates from surveys agree with the truth."""

import numpy as np
import polars as pl
import pytest
from scipy.stats import norm

import microsim
from microsim.engine.layout import Need, Outcome
from microsim.synthetic.design import Design
from microsim.synthetic.dials import read_dials
from microsim.synthetic.interview import interview
from microsim.synthetic.recode import recode
from microsim.synthetic.sampling import draw_sample
from tests.intervals import LOOKS, in_band
from tests.synthetic.coverage import MAIN, studies
from tests.synthetic.populations import GROUPS, VARIED, by_name, distance, estimates, make, population_of


def limit(comparisons):
    """In standard errors: right code fails one of so many comparisons once in a thousand seeds."""
    return norm.isf(0.0005 / comparisons)


@pytest.mark.parametrize(
    "changes",
    [
        {"exposure.union_on_pregnancy": 0.5, "contraception.use_while_undecided": 0.5},
        {"biology.infecundable_after_birth": 22, "biology.infecundable_spread": 0.3, "deaths.infants": 0.5},
        {
            "biology.sterility_noticed_after": 0,
            "biology.infecundable_after_abortion": 9,
            "biology.stillbirth": 0.3,
        },
    ],
)
def test_answers_give_the_engines_unmet_need_woman_by_woman(changes):
    population = population_of(microsim.load(VARIED, changes))
    women = draw_sample(population, Design(women=20_000), read_dials({}, [])).women
    lived = population.lives(women).women
    frame = recode(interview(population, women, 0), population.calendar_start).women
    code = frame["v626a"].to_numpy()
    from_answers = np.select([code == 1, code == 2], [Need.SPACING, Need.LIMITING], Need.NONE)
    # The engine still counts her as pregnant in that month. DHS does not, and may presume her infecund.
    just_ended = (lived["pregnancy_end"] == lived["end"] - 1) & (lived["outcome"] != Outcome.BIRTH)
    excused = just_ended & (code == 9)
    assert excused.mean() < 0.002 and set(code) == {0, 1, 2, 3, 4, 7, 8, 9}
    assert (from_answers == lived["need"])[~excused].all()
    assert (frame["v201"].to_numpy() == lived["births"]).all()


def test_textbook_fertility_is_the_renewal_rate():
    """A birth takes 1/0.2 + 9 + 2 months, so women past their first few have 750 per 1,000 years."""
    truth = by_name(microsim.survey("textbook", women=1, truth_women=10_000, threads=1).truth)
    for band in ("30-34", "35-39", "40-44"):
        assert abs(distance(truth["asfr", band], (12_000 / 16, 0))) < limit(3)
    assert truth["cpr"] == truth["unmet_need"] == (0, 0)


@pytest.mark.slow
def test_the_truth_agrees_with_run():
    """A survey misses the births of mothers who die of them. Twins are off: DHS judges them one by one."""
    changes, missed = {**GROUPS, "biology.twins": 0}, VARIED["deaths"]["per_100k_births"] / 100_000
    changes["population.women"] = {"0-49": 1000}  # so that the years before a survey have the same ages
    truth = by_name(make(changes, women=1, truth_women=300_000).truth)
    run = by_name(microsim.run(VARIED, changes, women=300_000, threads=1).table)
    by_age = ("asfr", "cpr", "mcpr", "unmet_need", "in_union", "method_mix", "tfr", "tar", "wanted_tfr")
    overall = (
        "unmet_need_spacing",
        "unmet_need_limiting",
        "demand_satisfied_modern",
        "failure_12m",
        "failure_12m_net",
        *("ever_used", "never_had_sex", "ideal_children", "infecund", "using_to_limit", "using_to_space"),
        *("median_amenorrhea", "median_insusceptibility", "under5_mortality"),
        *("discontinuation_12m", "discontinuation_12m_other_fertility", "switching_12m"),
    )
    shared = [
        key
        for key in truth.keys() & run.keys()
        if (key in by_age + overall or key[0] in by_age) and truth[key][1] > 0
    ]
    assert len(shared) > 80 and {*MAIN, *overall, "wanted_tfr", ("tfr", "urban")} <= set(shared)
    for key in shared:
        if (key if isinstance(key, str) else key[0]) in ("asfr", "tfr", "wanted_tfr"):
            run[key] = (run[key][0] * (1 - missed), run[key][1])
    far = {key: gap for key in shared if abs(gap := distance(truth[key], run[key])) > limit(len(shared))}
    # DHS averages over six months, of variance 3. On an exponential of hazard h that adds 3h / 2 to the median.
    smoothing = truth["median_abstinence"][0] - run["median_abstinence"][0]
    assert abs(smoothing - 1.5 / 6) < limit(1) * truth["median_abstinence"][1]
    # No respondent is past 49, so the last band's years lean young, where fertility is higher.
    leaning = [("asfr", f"{area}45-49") for area in ("", "urban/", "rural/")]
    assert set(far) <= set(leaning) and 1 < truth[leaning[0]][0] / run[leaning[0]][0] < 1.3


@pytest.mark.slow
def test_intervals_cover_the_truth_in_many_surveys():
    for surveys, study in zip(LOOKS, studies(microsim.load(VARIED, GROUPS)), strict=True):
        # Only the last look can fail the test, and chance shows a bias there once in 20,000.
        allowed = limit(len(MAIN) * (20 if surveys == LOOKS[-1] else 1)) * study["bias_se"]
        if all(map(in_band, study["coverage"])) and (study["bias"].abs() < allowed).all():
            return
    pytest.fail(str(study))


def test_weights_undo_the_oversampling():
    made = make(GROUPS, women=20_000, truth_women=60_000)
    truth, weighted = by_name(made.truth), estimates(made.women, *MAIN)
    assert all(abs(distance(weighted[name], truth[name])) < limit(len(MAIN)) for name in MAIN)
    unweighted = estimates(made.women.with_columns(v005=1_000_000), "cpr")
    assert distance(unweighted["cpr"], truth["cpr"]) > 4
    urban = made.women.select((pl.col("v005") * (pl.col("v025") == 1)).mean() / 1e6).item()
    assert urban == pytest.approx(0.15, abs=0.01)


def test_clusters_differ_only_when_asked_to():
    def between_over_within(clustering):
        women = make(women=5000, clustering=clustering).women
        ideal = women.group_by("v021").agg(mean=pl.mean("v613"), n=pl.len())
        spread = ((ideal["mean"] - women["v613"].mean()) ** 2 * ideal["n"]).sum() / (ideal.height - 1)
        return spread / women["v613"].var()

    assert abs(between_over_within(0) - 1) < limit(1) * (2 / 200) ** 0.5
    assert between_over_within(0.8) > 3


def test_all_women_factors_recover_all_womens_rates():
    changes = {"exposure.sex_outside_union": 0}
    made = make(changes, women=15_000, ever_married=True, truth_women=50_000)
    truth, found = by_name(made.truth), estimates(made.women, "tfr", "cpr", groups=("all", "urban"))
    assert made.women.height == 15_000 and made.women["v502"].min() == 1 and len(found) == 4
    assert all(abs(distance(found[key], truth[key])) < limit(4) for key in found)
    ignoring = estimates(made.women.drop("^awfact.$").with_columns(v020=0), "tfr")
    assert distance(ignoring["tfr"], truth["tfr"]) > 6


@pytest.mark.slow
def test_a_policy_shows_in_the_years_after_it_starts():
    changes = {
        "years": [2020, 2030],
        "policy": [{"name": "all", "start": 2025, "set": {"contraception.never_use": 0}}],
    }
    run = microsim.run(VARIED, changes, women=200_000, threads=1)
    for year in (2023, 2030):
        made = make(changes, women=8000, arm="all", year=year, fieldwork_months=12, truth_women=1000)
        row = run.row("cpr", arm="all", year=year)
        assert abs(distance(estimates(made.women, "cpr")["cpr"], (row["value"], row["se"]))) < limit(2)
        assert set(made.women["v007"]) == {year} and made.women["v008"].n_unique() == 12
    assert row["difference"] > 5 and set(made.truth["arm"]) == {"all"}


def test_ages_follow_the_living_population_however_many_die():
    ages = make({"deaths.women": 0.05}, women=10_000, clustering=0).women
    share = ages.select((pl.col("v005") * (pl.col("v012") >= 35)).mean() / 1e6).item()
    assert abs(share - 420 / 1400) < limit(1) * (1.1 * 0.3 * 0.7 / 10_000) ** 0.5


def test_only_the_living_are_interviewed():
    women = make({"deaths.per_100k_births": 100_000}, women=1000).women
    assert women["v201"].max() == 0 and women["v213"].sum() > 0


def test_the_truth_ignores_the_seed_and_the_reporting_errors():
    one = make(women=50, truth_women=2000)
    other = make(women=80, truth_women=2000, seed=9, errors={"abortions_omitted": 1})
    assert one.truth.equals(other.truth)

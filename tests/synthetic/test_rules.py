"""Every synthetic woman keeps the rules of the DHS layout, whatever the population and the reporting errors."""

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import microsim
from microsim.synthetic import fieldwork, sampling
from microsim.synthetic.dials import ERRORS
from tests.synthetic.populations import make
from tests.synthetic.rules import check_survey

# Gaps have tests of their own, since the rules ask for every answer.
STORIES = [error for error in ERRORS if error not in ("dont_know", "missing")]
CHANCE = st.sampled_from([0, 0.1, 0.5, 1])
CHANGES = st.fixed_dictionaries(
    {},
    optional={
        **dict.fromkeys(
            (
                *("biology.fecundability", "biology.miscarriage", "biology.stillbirth", "biology.twins"),
                *(
                    "exposure.sex_outside_union",
                    "exposure.dissolution",
                    "exposure.new_union",
                    "exposure.union_on_pregnancy",
                    "deaths.infants",
                ),
                *("abortion.probability", "contraception.adoption", "contraception.start_after_birth"),
                *("contraception.need_met", "methods.pill.switching", "exposure.pause_in_union"),
            ),
            CHANCE,
        ),
        "biology.infecundable_after_birth": st.sampled_from([0, 2, 30, 200]),
        "biology.abstinence_after_birth": st.sampled_from([0, 30, 200]),
        "biology.breastfeeding": st.sampled_from([0, 200]),
        "exposure.frequency": st.sampled_from([0, 5]),
        "biology.infecundable_after_abortion": st.sampled_from([0, 12]),
        "biology.sterility_noticed_after": st.sampled_from([0, 12]),
        "abortion.gestation_months": st.sampled_from([1, 9]),
        "exposure.first_union_age": st.sampled_from([10, 30]),
        "preferences.desired_children": st.sampled_from([0, 1, 100]),
        "methods.pill.failure": st.sampled_from([[0], [0.9]]),
        "methods.pill.discontinuation": st.sampled_from([[0], [1]]),
        "years": st.just([2030, 2031]),
    },
)


@pytest.mark.slow
@settings(max_examples=30)
@given(
    changes=CHANGES,
    errors=st.just({}) | st.dictionaries(st.sampled_from(sorted(set(STORIES) - {"non_response"})), CHANCE),
    seed=st.integers(0, 2**63 - 1),
    months=st.integers(1, 12),
    pregnancy_history=st.booleans(),
    ever_married=st.booleans(),
)
def test_any_population(changes, errors, seed, months, pregnancy_history, ever_married):
    options = {
        "pregnancy_history": pregnancy_history,
        "ever_married": ever_married,
        "fieldwork_months": months,
    }
    check_survey(make(changes, women=200, seed=seed, errors=errors, **options).women)


@pytest.mark.parametrize("errors", [{}, dict.fromkeys(STORIES, 0.4)], ids=["no errors", "all errors"])
def test_a_varied_population_in_several_batches(monkeypatch, errors):
    for module in (fieldwork, sampling):
        monkeypatch.setattr(module, "BATCH", 700)
    made = make(women=2000, errors=errors)
    assert made.women.height == 2000
    check_survey(made.women)
    for table, stem, slot in ((made.births, "b3", "bidx"), (made.pregnancies, "p3", "pidx")):
        wide = made.women.unpivot(pl.selectors.starts_with(f"{stem}_"), index="caseid").drop_nulls()
        in_slots = {(caseid, int(name[-2:]), date) for caseid, name, date in wide.rows()}
        assert set(table.select("caseid", slot, stem).rows()) == in_slots
    using = made.women.filter(pl.col("v312") > 0).select("caseid", "v317", "v008")
    current = made.episodes.filter(pl.col("reason").is_null()).select("caseid", "first_month", "last_month")
    assert current.rows() == using.rows()


def test_slots_are_added_where_twenty_are_too_few():
    women = microsim.survey("textbook", {"biology.twins": 0.5}, women=300, threads=1).women
    most = women["v201"].max()
    assert most > 20 and f"b3_{most}" in women.columns and f"b3_{most + 1}" not in women.columns
    assert "m10_7" in women.columns
    check_survey(women)


def test_methods_without_a_dhs_code_share_one():
    new = {"like": "pill", "switching": 1}
    changes = {"methods.ring": new, "methods.patch": new, "contraception.mix": {"ring": 1, "patch": 1}}
    women = make(changes, women=400).women
    assert set(women["v312"]) == {0, 17}
    check_survey(women)


@pytest.mark.parametrize("changes", [{}, {"exposure.never_in_union": 1, "exposure.sex_outside_union": 0}])
def test_one_woman(changes, tmp_path):
    made = make(changes, women=1, truth_women=1000)
    check_survey(made.women)
    for ending in ("dta", "sav"):
        assert microsim.dhs.read_survey(made.save(tmp_path / f"a.{ending}")[0]).height == 1

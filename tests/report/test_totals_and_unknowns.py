"""Headline totals cover a policy's own years, and a number that rests on no figure is not shown."""

import re
from functools import cache
from pathlib import Path

import pytest

import microsim
from microsim.report import Format, print_run, print_sweep, report_page
from microsim.report.runs import sentences, tables
from microsim.report.runs.figures import figure_names
from microsim.report.runs.results import Results

FITTED = Path(__file__).parents[1] / "project/fixtures/format-1/fitted.toml"
REAL = {"population.women": {"0-49": 1e6}}
HALVED = {"scale": {"biology.fecundability": 0.3}}


@cache
def dated():
    starts = {"late": {"start": 2026}, "midyear": {"start": "2023-07"}, "always": {}}
    policies = [{"name": name, **HALVED, **own} for name, own in starts.items()]
    return microsim.run({**REAL, "years": [2020, 2028], "policy": policies}, women=3000, threads=1)


@pytest.mark.parametrize(("arm", "first"), [("late", 2026), ("midyear", 2023), ("always", 2020)])
def test_totals_start_with_the_policy(arm, first):
    run, years = dated(), range(first, 2029)
    before, after = (
        sum(run.value("births", arm=name, year=year) for year in years) for name in ("baseline", arm)
    )
    table = tables.differences(Results(run), arm)[0]
    name, *cells = table.rows[0]
    unit = 1e6 if "millions" in name else 1
    assert table.title == f"Numbers over {first}-2028"
    assert [unit * cell.value for cell in cells[:3]] == pytest.approx([before, after, after - before])
    claim, detail = sentences.policy_findings(Results(run), arm)[0]
    assert claim.endswith(f"fewer births over {first}-2028.")
    assert float(re.search(r"fall of ([\d.]+)%", detail)[1]) == pytest.approx(
        100 * (1 - after / before), abs=0.5
    )
    bar = microsim.plot(run, "effects", arms=arm).axes[0].patches[0]
    assert bar.get_width() == pytest.approx(100 * (after / before - 1))


def test_a_stop_in_the_first_month_does_not_move_the_start():
    """A device that comes out in January may be counted in December, the last month of its use."""
    using = {"preferences.desired_children": 1, "contraception": {"adoption": 0.5, "mix": {"iud": 1}}}
    policy = {"name": "p", "set": {"methods.iud.discontinuation": 0.99}, "start": 2021}
    run = microsim.run({**REAL, **using, "years": [2019, 2022], "policy": [policy]}, women=400, threads=1)
    assert Results(run).during("p").counted_over == " over 2021-2022"


def test_a_mean_is_not_summed_over_a_policys_years():
    assert Results(dated()).during("late").amount("women") == dated().value("women")


def unfitted_abortion(**changes):
    fitted = microsim.load(FITTED)
    targets = [row for row in fitted.fit["targets"] if not re.search("abortion|tar", row["indicator"])]
    return fitted.change(fit={**fitted.fit, "targets": targets, "caveats": []}).change({**REAL, **changes})


def test_no_number_of_abortions_is_shown_without_a_figure(capsys):
    scenario = unfitted_abortion(policy=[{"name": "p", "meet_unmet_need": 1}])
    run = microsim.run(scenario, women=1000, threads=1)
    print_run(run, Format.TABLE)
    summary = " ".join(capsys.readouterr().out.split())
    for text in (summary, report_page(run).partition("Beside the closed form")[0]):
        assert "There is no figure for abortion" in text
        assert not re.search(
            r"[Aa]bortion", re.sub(r"There is no figure for abortion.*?probability\.", "", text)
        )
    assert "abortion-by-age" not in figure_names(Results(run))
    assert run.value("abortions") > 0
    with pytest.warns(microsim.MicrosimWarning, match="level drawn is an assumption"):
        microsim.plot(run, "abortion-by-age")


@pytest.mark.parametrize(
    ("changes", "is_shown"),
    [({"abortion.probability": 0.3}, True), ({"abortion.probability.unwanted": 0.3}, False)],
)
def test_a_users_own_chance_of_abortion_is_a_figure(changes, is_shown):
    results = Results(microsim.run(unfitted_abortion(**changes), women=64, threads=1))
    assert (results.level("tar") is not None) == is_shown


def test_a_sweep_withholds_abortion_too(capsys):
    swept = microsim.sweep(unfitted_abortion(), {"biology.twins": [0, 0.1]}, women=64, threads=1)
    print_sweep(swept, Format.TABLE)
    assert not re.search(r"\btar\b", capsys.readouterr().out)
    assert "tar" in swept.table["indicator"]


@pytest.mark.parametrize("price", [{}, {"costs.per_modern_user_year": 5}])
def test_a_missing_price_is_told(price):
    using = {**REAL, "preferences.desired_children": 2, "contraception.adoption": 0.2, **price}
    told = " ".join(sentences.notes(Results(microsim.run(using, women=64, threads=1))))
    assert ("no figure for the cost" in told) == (not price)

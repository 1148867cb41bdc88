"""A result depends on the scenario and its seed, and on nothing else."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import polars as pl
import pytest

import microsim
from microsim.engine.kernel.draws import Purpose, clock, uniform
from microsim.engine.kernel.records import WOMAN
from microsim.engine.workers import Threads
from microsim.measures.arms import simulate_arms
from microsim.measures.table import estimate
from microsim.policies import resolve_arms
from tests.engine.scenarios import CHANGING, TWO_GROUPS, eventful

POLICIES = [
    {"name": "more", "set": {"contraception.adoption": 0.3}},
    {"name": "same", "set": {"abortion.unsafe": 0.6}},
]
SCENARIOS = {
    "cohort": TWO_GROUPS | {"women": 3001, "policy": POLICIES},
    "calendar": CHANGING
    | {"years": [2009, 2011], "women": 1501, "population.women": {"0-49": 1e6}, "policy": POLICIES[:1]},
}


def every_replicate(scenario, threads, chunk):
    arms = simulate_arms(scenario, resolve_arms(scenario, Threads(1)), Threads(threads), chunk=chunk)
    return b"".join(
        values.tobytes() for _, totals in arms for values in estimate(totals, scenario.groups).values()
    )


@pytest.mark.parametrize("name", SCENARIOS)
def test_threads_and_chunks_change_no_bit(name):
    scenario = eventful().change(SCENARIOS[name])
    found = {every_replicate(scenario, threads, chunk) for threads, chunk in ((1, 200_000), (2, 40), (7, 13))}
    assert len(found) == 1
    assert every_replicate(scenario.change(seed=2), 1, 200_000) not in found


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_stored_run_replays_to_the_bit(name, tmp_path):
    run = microsim.run(eventful(), SCENARIOS[name] | {"seed": 2**63 - 1}, threads=1)
    run.save(tmp_path / "run.h5")
    stored = microsim.open_run(tmp_path / "run.h5")
    assert stored.table.equals(run.table)
    assert microsim.run(stored.scenario, threads=3).table.equals(run.table)
    assert stored.histories(50, arm="more").episodes.equals(run.histories(50, arm="more").episodes)


def test_arms_share_their_luck():
    run = microsim.run(eventful(), SCENARIOS["cohort"])
    assert set(run.table.filter(arm="same")["difference"].drop_nulls()) == {0}
    row = run.row("tfr", arm="more")
    assert row["difference_se"] < 0.6 * np.hypot(row["se"], run.row("tfr")["se"])


def test_a_woman_lives_the_same_life_alone_as_among_others():
    run = microsim.Run(eventful().change(SCENARIOS["calendar"]), pl.DataFrame())
    everyone = run.histories(1501)
    for woman in (0, 700, 1500):
        alone = run.histories([woman])
        for name, frame in vars(everyone).items():
            assert frame.filter(woman=woman).equals(getattr(alone, name)), name


def test_a_clock_is_the_logarithm_of_its_draw():
    both = numba.njit(lambda her: (uniform(her, Purpose.PAUSE, 1), clock(her, Purpose.PAUSE, 1)))
    women = np.zeros(5000, WOMAN)
    women["key"] = np.arange(len(women))
    draws, clocks = np.transpose([both(her) for her in women])
    assert np.abs(clocks + np.log(draws)).max() < 1e-14


def test_neighbouring_seeds_and_women_are_unrelated():
    women = 20_000
    first, second = (
        microsim.Run(eventful().change(seed=seed), pl.DataFrame())
        .histories(range(women))
        .women["births"]
        .to_numpy()
        for seed in (1, 2)
    )
    for one, other in (
        (first, second),
        (first[1:], first[:-1]),
        (first[1:], second[:-1]),
        (first[:-1], second[1:]),
    ):
        assert abs(np.corrcoef(one, other)[0, 1]) < 4 / np.sqrt(women)


# Compiling the kernel takes long, so a small function in a copy of its folder stands in for it.
CALLEE = "from microsim.engine.kernel.compiler import step\n@step\ndef answer():\n    return {}\n"
CALLER = """
from microsim.engine.kernel.callee import answer
from microsim.engine.kernel.compiler import step
@step
def ask(numbers):
    return answer() * numbers[1, 0]
"""


@pytest.mark.slow
def test_the_cache_notices_an_edit_to_a_callee_and_is_not_needed(tmp_path):
    shutil.copytree(
        Path(microsim.__file__).parent, tmp_path / "microsim", ignore=shutil.ignore_patterns("__pycache__")
    )
    kernel = tmp_path / "microsim" / "engine" / "kernel"
    (kernel / "caller.py").write_text(CALLER)

    def answer_and_cache_hits(answer, cache):
        (kernel / "callee.py").write_text(CALLEE.format(answer))
        script = (
            "import sys, numpy; from microsim.engine.native import call;"
            "print(call('microsim.engine.kernel.caller:ask', numpy.tri(2, dtype=int)), int('numba' not in sys.modules))"
        )
        environment = os.environ | {"MICROSIM_CACHE": str(cache), "PYTHONPATH": str(tmp_path)}
        return subprocess.check_output(
            [sys.executable, "-B", "-c", script], cwd=tmp_path, env=environment, text=True
        ).split()

    assert answer_and_cache_hits(1, tmp_path / "cache") == ["1", "0"]
    assert answer_and_cache_hits(1, tmp_path / "cache") == ["1", "1"]
    assert answer_and_cache_hits(2, tmp_path / "cache") == ["2", "0"]
    assert answer_and_cache_hits(3, kernel / "caller.py" / "no folder can be here") == ["3", "0"]

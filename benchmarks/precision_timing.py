"""For one country, print as JSON the time of a policy's run, and its effect under many seeds.

It uses only what both this checkout and the first release have.
"""

import json
import sys
import time
import warnings

import microsim
from microsim.engine.workers import Threads
from microsim.measures.table import estimate
from microsim.policies import resolve_arms
from microsim.policies.pilots import Pilot, resized

QUESTION = {"years": [2025, 2040], "policy": [{"name": "p", "meet_unmet_need": 0.3, "start": 2029}]}
OUTCOME = "unintended_pregnancies"


def effect(scenario: microsim.Scenario, changes: tuple, women: int, seed: int) -> float:
    """The difference that `microsim.run` would give, without the time that its other rows take."""
    pilot = Pilot(resized(scenario, women, seed), Threads(1))
    before, after = (
        estimate(arm, only=[OUTCOME])[OUTCOME, "all"] for arm in (pilot.baseline, pilot.arm(changes))
    )
    return float((after - before)[0, -1])


def main(country: str, timed_women: int, women: int, seeds: int) -> None:
    warnings.simplefilter("ignore")
    microsim.run(country, women=100)
    started = time.process_time()
    run = microsim.run(country, QUESTION, women=timed_women, threads=1)
    seconds = time.process_time() - started
    changes = resolve_arms(run.scenario, Threads(1))["p"]
    effects = [effect(run.scenario, changes, women, seed) for seed in range(1, seeds + 1)]
    print(json.dumps({"seconds": seconds, "effects": effects}))


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))

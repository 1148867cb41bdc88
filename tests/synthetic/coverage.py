"""How often the 95% intervals of many surveys cover the truth: `python -m tests.synthetic.coverage [SCENARIO]`."""

import sys

import numpy as np
import polars as pl

import microsim
from microsim.engine.workers import Threads
from microsim.synthetic.design import Design
from microsim.synthetic.dials import read_dials
from microsim.synthetic.interview import interview
from microsim.synthetic.recode import recode
from microsim.synthetic.sampling import draw_sample
from microsim.synthetic.truth import find_truth
from tests.intervals import LOOKS
from tests.synthetic.populations import GROUPS, VARIED, by_name, estimates, population_of

MAIN = ("tfr", "tar", "cpr", "unmet_need", "failure_12m")
UNSTRATIFIED = "ignoring strata"


def studies(scenario, women=2500, truth_women=600_000, unstratified=False):
    """Yields the results so far after each of the numbers of surveys in LOOKS."""
    population = population_of(scenario)
    truth = by_name(find_truth(population, truth_women, "baseline", Threads(1), only=MAIN))
    found = {}
    for seed in range(1, LOOKS[-1] + 1):
        frame = _survey(population.with_seed(seed), women)
        for name, estimate in estimates(frame, *MAIN).items():
            found.setdefault((name, "linearised"), []).append(estimate)
        if unstratified:
            as_dhs = by_name(microsim.indicators(frame, indicators=["tfr"], groups=["all"]))
            found.setdefault(("tfr", UNSTRATIFIED), []).append(as_dhs["tfr"])
        if seed in LOOKS:
            yield _summary(found, truth)


def _summary(found, truth):
    rows = []
    for (name, kind), pairs in found.items():
        (values, errors), (true, true_error) = np.array(pairs).T, truth[name]
        rows.append(
            {
                "indicator": name,
                "errors": kind,
                "surveys": len(values),
                "truth": true,
                "bias": values.mean() - true,
                "bias_se": np.hypot(values.std() / len(values) ** 0.5, true_error),
                "spread": values.std(ddof=1),
                "mean_se": errors.mean(),
                "coverage": 100 * (np.abs(values - true) <= 1.96 * errors).mean(),
            }
        )
    return pl.DataFrame(rows)


def _survey(population, women):
    """The women of `microsim.survey`, with only the variables that the estimators read, which is quicker."""
    sample = draw_sample(population, Design(women=women), read_dials({}, []))
    frame = recode(interview(population, sample.women, 0), population.calendar_start, whole=False).women
    design = {"v005": sample.weight, "v021": sample.women["cluster"], "v022": sample.women["stratum"]}
    return frame.hstack(pl.DataFrame({name: values.copy() for name, values in design.items()}))


if __name__ == "__main__":
    pl.Config.set_tbl_cols(-1)
    print(next(studies(sys.argv[1] if sys.argv[1:] else microsim.load(VARIED, GROUPS), unstratified=True)))

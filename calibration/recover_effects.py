"""How often a policy's 95% range holds the true effect, in simulated countries whose truth is known.

    python -m calibration.recover_effects [--countries N]

Each country's behaviour is drawn from the priors. Its figures are those that `figures/kenya.csv` lists, measured in a
simulation and then given errors. It is fitted and run as a user's would be. The errors have the sizes that the ranges
assume, so this tests the method and not those sizes.
Fits are kept in build/recovery, so a study that is stopped resumes.
"""

import argparse
from dataclasses import replace

import numpy as np
import polars as pl
from scipy.special import expit, logit

import microsim
from calibration.batch import HERE, RESULTS, WORK, markdown
from microsim.calibration.cohort import pose
from microsim.calibration.corrections import better_corrections, first_corrections
from microsim.calibration.figures import Figures
from microsim.calibration.jobs import gather
from microsim.calibration.population import fit_population
from microsim.calibration.recipe import Recipe
from microsim.calibration.targets import Target
from microsim.calibration.uncertainty import with_draws
from microsim.calibration.unknowns import UNKNOWNS
from microsim.engine import Threads
from microsim.errors import held_caveats
from microsim.files.atomic import write_text
from microsim.results import CATALOGUE, INTERVAL_95, PERCENT
from microsim.scenario import Scenario
from microsim.scenario.rates import plain

FOLDER = WORK / "recovery"
WOMEN = 80_000
QUESTION = {
    "years": [2019, 2028],
    "policy": [
        {"name": "half of need met", "meet_unmet_need": 0.5, "start": 2020},
        {"name": "postpartum", "postpartum_family_planning": 0.5, "start": 2020},
        {"name": "half as much stopping", "scale": {"methods.*.discontinuation": 0.5}, "start": 2020},
    ],
}
OUTCOMES = ("unintended_pregnancies", "births", "abortions", "maternal_deaths", "direct_cost")
_SMALL = {
    "asfr": 0.05,
    "method_mix": 0.06,
    "tfr": 0,
    "cpr": 0,
    "mcpr": 0,
}  # a figure's own error; otherwise 3%


def observed(target: Target, true: float, errors: dict[str, float], chance: float) -> Target:
    shift = sum(errors[name] for name, own in UNKNOWNS.items() if target.indicator in own.figures)
    if CATALOGUE[target.indicator].unit == PERCENT:
        value, most = 100 * expit(logit(np.clip(true / 100, 1e-4, 0.999)) + shift), 99.9
    else:
        value, most = true * np.exp(shift), np.inf
    value += chance * max(target.tolerance, _SMALL.get(target.indicator, 0.03) * value)
    return replace(target, value=float(np.clip(value, 0.01, most)))


def country(number: int) -> tuple[Scenario, Figures]:
    """The truth, and the figures that are published of it."""
    random, (figures,) = np.random.default_rng([15, number]), gather(HERE / "figures" / "kenya.csv")
    world = pose(figures, Recipe())
    scores = random.normal(size=len(world.priors))
    world = replace(world, given={**first_corrections(world.base), **world.given})
    world = replace(
        world, given={**world.given, **better_corrections(world.scenario(scores, 30_000, number))}
    )
    true = world.wanted + world.tolerances * world.errors(scores, 60_000, number + 1000)
    errors = {name: own.size * random.normal() for name, own in UNKNOWNS.items()}
    targets = tuple(
        observed(*pair, errors, random.normal()) for pair in zip(world.targets, true, strict=True)
    )
    truth = world.base.change(world.keys(world.values(scores)))
    # The published risks and prices are the same in all countries, so here it is the truth that strays.
    unsafe = float(expit(logit(truth["abortion.unsafe"]) + errors["unsafe_share"]))
    strayed = {
        key: plain(truth[key] * float(np.exp(errors[name])))
        for name in ("maternal_mortality", "contraceptive_cost")
        for key in UNKNOWNS[name].keys
    }
    return truth.change({**strayed, "abortion.unsafe": unsafe}), replace(figures, targets=targets)


def effects(scenario: Scenario, seed: int, ranges: bool) -> pl.DataFrame:
    table = microsim.run(scenario, QUESTION, women=WOMEN, seed=seed, threads=1, ranges=ranges).table
    rows = table.filter(pl.col("indicator").is_in(OUTCOMES), pl.col("year").is_null(), group="all")
    return rows.drop_nulls("difference")


def recovered(number: int) -> pl.DataFrame:
    fitted, true, done = (FOLDER / f"{number}{ending}" for ending in (".toml", "-true.csv", "-ranges.csv"))
    if not fitted.exists():
        truth, figures = country(number)
        write_text(
            true,
            effects(truth, 1000 + number, False).select("arm", "indicator", true="difference").write_csv(),
        )
        fit_population(figures, Recipe(seed=number, borrow=False, year=2019)).save(fitted)
    if not done.exists():
        found = effects(with_draws(microsim.load(fitted), Threads(1)), number, True).select(
            pl.lit(number).alias("country"),
            *("arm", "indicator", "difference", "difference_se"),
            low="difference_parameter_low",
            high="difference_parameter_high",
        )
        write_text(
            done, found.join(pl.read_csv(true), ["arm", "indicator"], maintain_order="left").write_csv()
        )
    return pl.read_csv(done)


def summary(results: pl.DataFrame) -> str:
    """A country's ranges fail together, so the standard error comes from the spread between countries."""
    results = results.with_columns(
        held=pl.col("true").is_between("low", "high"),
        by_noise=(pl.col("true") - pl.col("difference")).abs() <= INTERVAL_95 * pl.col("difference_se"),
    )
    rows = []
    for title, own in [
        *((f"`{name}`", results.filter(indicator=name)) for name in OUTCOMES),
        ("All", results),
    ]:
        shares = own.group_by("country").agg(pl.col("held").mean())["held"].to_numpy()
        held = f"{shares.mean():.0%} ± {100 * shares.std(ddof=1) / np.sqrt(len(shares)):.0f}"
        rows.append([title, str(own.height), held, f"{own['by_noise'].mean():.0%}"])
    return markdown(["Effect on", "Ranges", "The range holds the truth", "Noise alone would"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description="Test the ranges of effects on simulated countries.")
    parser.add_argument("--countries", type=int, default=30)
    FOLDER.mkdir(parents=True, exist_ok=True)
    with held_caveats():
        results = pl.concat(recovered(number) for number in range(parser.parse_args().countries))
    write_text(RESULTS / "recovered-effects.csv", results.write_csv(float_precision=0))
    print(summary(results))


if __name__ == "__main__":
    main()

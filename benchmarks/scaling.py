"""How time and memory grow with women, years, arms and countries, and what the trend and its tables cost."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from commands import Cost, command

import microsim
from microsim.engine import Threads, build_tables
from microsim.errors import held_caveats
from microsim.policies import resolve_arms
from microsim.scenario.catalogue import countries

_POLICY = '[[policy]]\nname = "p{0}"\nstart = 2029\nscale = {{ "contraception.adoption" = {0} }}\n'


def _question(years: int = 15, arms: int = 1, populations: int = 0) -> Cost:
    """Of 100,000 women, without ranges."""
    policies = "".join(_POLICY.format(2 + arm) for arm in range(arms - 1))
    places = [word for name in list(countries())[:populations] for word in ("--population", name)]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "question.toml"
        file.write_text(f'base = "kenya"\nyears = [2025, {2024 + years}]\n{policies}')
        return command("run", file, "--draws", 0, "--threads", 2, *places)


def _growth() -> Iterator[tuple[str, str]]:
    def women(millions: int) -> Cost:
        return command("run", "kenya", "--women", millions * 10**6, "--draws", 0, "--threads", 2)

    for what, cost, usual in (
        ("million women", women, 3),
        ("years", lambda years: _question(years=years), 15),
        ("arms", lambda arms: _question(arms=arms), 3),
        ("countries", lambda count: _question(populations=count), 3),
    ):
        small, large = cost(usual), cost(10 * usual)
        yield (
            f"{10 * usual} {what} against {usual}",
            f"{large.processor / small.processor:.1f} times the processor time (target 10): {large.seconds:.1f} s and "
            f"{large.megabytes:.0f} MB against {small.seconds:.1f} s and {small.megabytes:.0f} MB",
        )


def _trend() -> Iterator[tuple[str, str]]:
    def seconds(scenario: microsim.Scenario) -> float:
        started = time.process_time()
        with held_caveats():
            microsim.run(scenario, threads=1)
        return time.process_time() - started

    microsim.run("kenya", women=100)
    for years in ([2019, 2040], [1995, 2045]):
        pair = [
            microsim.load("kenya", {"years": years, "women": 500_000, "trend": on}) for on in (True, False)
        ]
        ratio = statistics.median(seconds(pair[0]) / seconds(pair[1]) for _ in range(3))
        yield (
            f"`kenya`, {years[0]}-{years[1]}, with the trend against without",
            f"{ratio:.2f} times (target 1.5)",
        )


def _tables() -> tuple[str, str]:
    groups = {
        f"g{place}": {"share": 0.1, "contraception.never_use": place / 20, "abortion.unsafe": place / 10}
        | {"contraception.mix.iud": 1 + place, "methods.iud.discontinuation": [0.1 + 0.01 * place]}
        for place in range(10)
    }
    policy = {"name": "p", "start": 2027, "set": {"contraception.adoption": 0.5}, "postpartum": True}
    scenario = microsim.load("kenya", {"years": [1990, 2050], "groups": groups, "policy": [policy]})
    size = build_tables(scenario, resolve_arms(scenario, Threads())["p"]).nbytes
    return (
        "Tables for 61 years, ten groups and a postpartum policy",
        f"{size / 1e6:.0f} MB an arm (target 40)",
    )


def measure() -> Iterator[tuple[str, str]]:
    yield from _growth()
    yield from _trend()
    yield _tables()

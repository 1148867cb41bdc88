"""The response of `kazakhstan-1995` to more contraception, beside that of Bongaarts and Westoff's equations.

python calibration/kazakhstan.py
"""

import polars as pl
from scipy.optimize import brentq

import microsim
from microsim import formulas
from microsim.calibration.targets import measure_all
from microsim.measures.arms import simulate_baseline
from microsim.report.terminal import print_frame

TABLE_2 = {"y_r": 22.6, "i_b": 2.55, "i_a": 14 / 12, "u": 0.65, "e": 0.97, "p": 0.81, "itfr": 2.07}
WANTED_TFR = 2.34
RISE = 0.1
_ROWS = {"u": "equation_u", "e": "equation_e", "tfr": "tfr", "tar": "tar"}


def simulated(changes: dict, women: int) -> dict[str, float]:
    totals = simulate_baseline(microsim.load("kazakhstan-1995", {**changes, "women": women}))
    found = measure_all(totals, ((indicator, "all") for indicator in _ROWS.values()))[:, 0, 0]
    return dict(zip(_ROWS, found.tolist(), strict=True))


def by_equation(u: float) -> dict[str, float]:
    inputs = TABLE_2 | {"u": u}
    return {"u": u, "e": inputs["e"], "tfr": formulas.tfr(**inputs), "tar": formulas.tar(**inputs)}


def responses(women: int = 200_000) -> pl.DataFrame:
    """Use rises because a share of women have their need met, with modern methods."""

    def u_at(share: float) -> float:
        return simulated({"contraception.need_met": share}, women // 10)["u"]

    wanted = u_at(0) + RISE
    share = brentq(lambda share: u_at(share) - wanted, 0, 1, xtol=0.005) if u_at(1) > wanted else 1.0
    never_failing = {f"methods.{name}.failure": [0] for name in microsim.load("kazakhstan-1995").methods}
    u_p = formulas.perfect_prevalence(y_r=TABLE_2["y_r"], i_b=TABLE_2["i_b"], wtfr=WANTED_TFR)
    rows = [
        ("baseline", "equations", by_equation(TABLE_2["u"])),
        ("baseline", "simulation", simulated({}, women)),
        ("10 more points", "equations", by_equation(TABLE_2["u"] + RISE)),
        ("10 more points", "simulation", simulated({"contraception.need_met": share}, women)),
        ("perfect", "equations", {"u": u_p, "e": 1.0, "tfr": WANTED_TFR, "tar": 0.0}),
        ("perfect", "simulation", simulated({"contraception.need_met": 1, **never_failing}, women)),
    ]
    return pl.DataFrame([{"contraception": case, "by": by, **found} for case, by, found in rows])


if __name__ == "__main__":
    print_frame(responses(), "table")

"""Collumbien's duration weighting, for each method of Table 15.2.

Women have used the method for whole years, in the table's proportions, and can conceive in one year only.
The share who do is the weighted failure.
"""

from collections.abc import Iterator
from operator import attrgetter

from microsim import formulas
from microsim.validation.agreement.comparison import PROMPT_USE, Comparison, Population
from microsim.validation.lives import CLOSING_AGE
from microsim.validation.papers.case import Case, read_rows

PAPER = "collumbien-2004"
_AGE = CLOSING_AGE - 1
_YEARS_USED = (0, 1, 2, 6)  # the table's last year is open-ended
_WOMEN = 400_000


def _population(method: str, failure: list[float], users: list[float]) -> Population:
    changes = {
        **PROMPT_USE,
        "preferences.desired_children": 0,
        "biology.fecundability": {f"10-{_AGE - 1}": 0, f"{_AGE}-49": 0.2},
        "biology.infecundable_after_birth": 12,  # no second failure within the year
        "methods.pill.failure": failure,
        "groups": {
            f"after_{years}": {"share": share, "exposure.first_union_age": _AGE - years}
            for years, share in zip(_YEARS_USED, users, strict=True)
        },
    }
    return Population(changes, _WOMEN, method)


def comparisons() -> Iterator[Comparison]:
    for row in read_rows("expected", f"{PAPER}.csv"):
        if row["source"] != "Table 15.2":
            continue
        case = Case(PAPER, row["source"], row["case"])
        method, failure = case.text["method"], [case[f"f{year}"] / 100 for year in (1, 2, 3, 4)]
        printed = [case[f"w{year}"] for year in (1, 2, 3, 4)]
        users = [share / sum(printed) for share in printed]
        yield Comparison(
            row["source"],
            "duration-weighted-failure",
            "average_failure",
            {"method": method},
            formulas.duration_weighted_failure(failure=failure, users=users),
            attrgetter("conceptions"),
            [_population(method, failure, users)],
        )

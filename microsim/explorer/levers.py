"""The policies that the page offers in plain words, and the key of a scenario file that each one sets."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from microsim.explorer.controls import Number, percent

METHOD = "METHOD"  # in a path, stands for the method that the user picks


class Written(Enum):
    """How a file gives the amount on the form."""

    AS_IT_IS = auto()
    AS_A_SHARE = auto()  # 30% is 0.3
    AS_WHAT_REMAINS = auto()  # 30% is 0.7


@dataclass(frozen=True)
class Lever:
    title: str
    amount: Number
    path: tuple[str, ...]
    written: Written = Written.AS_A_SHARE
    beside: Mapping[str, Any] | None = None  # other keys of the table that holds the amount
    method: str = "implant"  # the first to be shown, if the path has one
    lasts_a_year: bool = False  # at first

    def table(self, amount: int, method: str) -> dict[str, Any]:
        value = {
            Written.AS_IT_IS: amount,
            Written.AS_A_SHARE: amount / 100,
            Written.AS_WHAT_REMAINS: (100 - amount) / 100,
        }[self.written]
        *outer, last = (method if key == METHOD else key for key in self.path)
        table: dict[str, Any] = {last: value, **(self.beside or {})}
        for key in reversed(outer):
            table = {key: table}
        return table

    def find_in(self, table: Any) -> tuple[int, str] | None:
        """The nearest amount and the method, if a file's policy has this lever."""
        method = ""
        for key in self.path:
            if not isinstance(table, Mapping) or not table:
                return None
            if key == METHOD:
                key = method = next(iter(table))
            table = table.get(key)
        if not isinstance(table, int | float):
            return None
        amount = round(table if self.written is Written.AS_IT_IS else 100 * table)
        return 100 - amount if self.written is Written.AS_WHAT_REMAINS else amount, method


LEVERS = {
    "need": Lever(
        "Meet unmet need",
        percent("amount", "Women who use a modern method whenever they need one", 50),
        ("meet_unmet_need",),
    ),
    "more-use": Lever(
        "Raise modern use",
        Number("amount", "Points added to modern use among all women", 3, -20, 20, " points"),
        ("goal", "mcpr_added"),
        Written.AS_IT_IS,
    ),
    "goal": Lever(
        "Reach a goal for modern use",
        percent("amount", "Women in union who use a modern method", 60, 1, 90),
        ("goal", "mcpr"),
        Written.AS_IT_IS,
        beside={"among": "in_union"},
    ),
    "mix": Lever(
        "Change the method mix",
        percent("amount", "This method's share of all users", 45, 2, 90),
        ("goal", "method_mix", METHOD),
        Written.AS_IT_IS,
    ),
    "deliver": Lever(
        "Deliver more of a method",
        Number("amount", "Added devices, doses or cycles each year", 100_000, 1, 1_000_000_000),
        ("deliver", METHOD),
        Written.AS_IT_IS,
    ),
    "budget": Lever(
        "Change the budget",
        Number(
            "amount",
            "Money added each year, in the currency of the results (below 0 for a cut)",
            1_000_000,
            -(10**11),
            10**11,
        ),
        ("budget",),
        Written.AS_IT_IS,
    ),
    "postpartum": Lever(
        "Offer methods after a birth",
        percent("amount", "Women who start a method right after a birth, of those ready to use one", 50),
        ("postpartum_family_planning",),
    ),
    "post-abortion": Lever(
        "Offer methods after an abortion",
        percent(
            "amount",
            "Women who start a method right after an abortion, of those ready to use one",
            100,  # in many baselines, most of them already do
        ),
        ("post_abortion_family_planning",),
    ),
    "continuation": Lever(
        "Help users to continue",
        percent("amount", "Fall in the rate at which users stop a method while they still need one", 25),
        ("scale", "methods.*.discontinuation"),
        Written.AS_WHAT_REMAINS,
    ),
    "safe-abortion": Lever(
        "Make abortions safe",
        percent("amount", "Unsafe abortions that become safe", 50),
        ("scale", "abortion.unsafe"),
        Written.AS_WHAT_REMAINS,
    ),
    "lose-access": Lever(
        "Close sources of methods",
        percent("amount", "Women who lose their source of modern methods", 30),
        ("lose_access",),
    ),
    "stock-out": Lever(
        "Run out of a method",
        percent("amount", "Visits at which the method is out of stock", 100),
        ("stock_out", METHOD),
        method="injectable",
        lasts_a_year=True,
    ),
}

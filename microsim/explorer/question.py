"""A policy question, which is the same thing as a form, as an address and as a scenario file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from itertools import count
from typing import Any

import tomli_w

from microsim.errors import InputError
from microsim.explorer.controls import Choice, Number, Query
from microsim.explorer.levers import LEVERS, METHOD, Lever
from microsim.explorer.populations import FIRST_SHOWN, Population, Populations
from microsim.scenario import Scenario
from microsim.scenario.annotated import inline

# Limits that keep an answer within about a minute, and memory within a few hundred megabytes.
MOST_WOMEN, MOST_POLICIES, MOST_GROUP_YEARS = 1_000_000, 6, 200
_EARLIEST, _LATEST = 1950, 2100
_BEYOND = "Run a larger question with `microsim run`."
TOGETHER = "All together"

FIRST = Number("first", "First year", date.today().year, _EARLIEST, _LATEST, if_empty="one cohort")
LAST = Number("last", "Last year", date.today().year + 14, _EARLIEST, _LATEST, if_empty="one cohort")
WOMEN = Number("women", "Women to simulate", 200_000, 1000, MOST_WOMEN)
BY = Choice(
    "by", "Divide the women", {"": "Not at all", "residence": "Urban and rural", "wealth": "By wealth"}
)
KIND = Choice("kind", "Kind of policy", {kind: lever.title for kind, lever in LEVERS.items()})
START = Number("start", "Starts in", None, _EARLIEST, _LATEST, if_empty="always")
RAMP = Number("ramp", "Years to full strength", 1, 1, 50)
END = Number("end", "Ends after", None, _EARLIEST, _LATEST, if_empty="never")
AGES = Choice(
    "ages", "Ages", {"": "All ages"} | {ages: ages for ages in ("15-19", "15-24", "25-34", "35-49")}
)


@dataclass(frozen=True)
class PolicyForm:
    kind: str
    name: str
    amount: int
    method: str
    start: int | None
    ramp: int
    end: int | None
    ages: str
    group: str

    @classmethod
    def read(cls, query: Query, prefix: str) -> "PolicyForm":
        """Names of methods and groups depend on the population, so the scenario checks them."""
        kind = KIND.read(query, prefix)
        lever = LEVERS[kind]
        return cls(
            kind,
            query.get(f"{prefix}name", lever.title),
            lever.amount.read(query, prefix),
            query.get(f"{prefix}method", lever.method) if METHOD in lever.path else "",
            START.read_if_given(query, prefix),
            RAMP.read(query, prefix),
            END.read_if_given(query, prefix),
            AGES.read(query, prefix),
            query.get(f"{prefix}group", ""),
        )

    @property
    def lever(self) -> Lever:
        return LEVERS[self.kind]

    def action(self) -> dict[str, Any]:
        scope = {
            "start": self.start,
            "ramp_years": self.start and self.ramp > 1 and self.ramp,
            "end": self.end,
            "ages": self.ages and [int(age) for age in self.ages.split("-")],
            "groups": self.group,
        }
        return self.lever.table(self.amount, self.method) | {key: item for key, item in scope.items() if item}

    def table(self) -> dict[str, Any]:
        return {"name": self.name, **self.action()}


def together(policies: Iterable[PolicyForm]) -> dict[str, Any]:
    return {"name": TOGETHER, "lever": [policy.action() for policy in policies]}


def as_text(values: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    return {prefix + name: "" if value is None else str(value) for name, value in values.items()}


@dataclass(frozen=True)
class Question:
    population: Population
    first: int | None
    last: int | None
    women: int
    policies: tuple[PolicyForm, ...] = ()
    together: bool = False
    by: str = ""

    @classmethod
    def read(cls, query: Query, populations: Populations) -> "Question":
        prefixes = [name.removesuffix("kind") for name in query if name.endswith(".kind")]
        _limit_policies(len(prefixes))
        return cls(
            populations.find(query.get("population", FIRST_SHOWN)),
            FIRST.read_if_given(query),
            LAST.read_if_given(query),
            WOMEN.read(query),
            tuple(PolicyForm.read(query, prefix) for prefix in prefixes),
            "together" in query,
            BY.read(query),
        )

    def query(self) -> dict[str, str]:
        query = as_text(
            {"population": self.population.key, "first": self.first, "last": self.last, "women": self.women}
        )
        for place, policy in enumerate(self.policies, 1):
            query |= as_text(vars(policy), f"p{place}.")
        return query | ({"together": "on"} if self.together else {}) | ({"by": self.by} if self.by else {})

    def adding(self, kind: str) -> "Question":
        _limit_policies(self.arms + 1)
        policy = PolicyForm.read({"kind": kind}, "")
        taken = {table["name"] for table in self._policy_tables()}
        names = (policy.name + f" {number}" * (number > 1) for number in count(1))
        policy = replace(policy, name=next(name for name in names if name not in taken))
        if self.first and self.last:
            start = min(self.first + 1, self.last)
            if policy.lever.lasts_a_year:
                policy = replace(policy, start=start, end=start)
            else:
                policy = replace(policy, start=start, ramp=max(min(5, self.last - start + 1), 1))
        return replace(self, policies=(*self.policies, policy))

    def without(self, place: str) -> "Question":
        kept = (policy for own, policy in enumerate(self.policies, 1) if str(own) != place)
        return replace(self, policies=tuple(kept))

    def _policy_tables(self) -> list[dict[str, Any]]:
        """Those of the forms, then those of the user's file that no form can show."""
        combined = [together(self.policies)] if self.together and len(self.policies) > 1 else []
        own = [policy.table() for policy in self.policies]
        return [*own, *combined, *self.population.document.get("policy", [])]

    @property
    def arms(self) -> int:
        return len(self._policy_tables())

    def _changes(self) -> dict[str, Any]:
        if (self.first is None) != (self.last is None):
            raise InputError(
                "Give both the first and the last year, or leave both empty to simulate one cohort."
            )
        return {
            "years": self.first and [self.first, self.last],
            "women": self.women,
            **({"by": self.by} if self.by else {}),
            "policy": self._policy_tables(),
        }

    def to_toml(self) -> str:
        """Laid out as the manual's examples are, for a user who goes on by hand."""
        document = {
            **self.population.document,
            **{key: item for key, item in self._changes().items() if item},
        }
        policies = [f"[[policy]]\n{_lines(table)}" for table in document.pop("policy", [])]
        sections = {key: document.pop(key) for key in list(document) if isinstance(document[key], Mapping)}
        top = f"# To get the same numbers again: microsim run scenario.toml --out answer\n{_lines(document)}"
        return "\n".join(filter(None, [top, tomli_w.dumps(sections), *policies]))

    def scenario(self) -> Scenario:
        _limit_policies(self.arms)
        scenario = self.population.scenario.change(self._changes())
        first, last = scenario.years or (0, 0)
        years, groups = scenario.lead_years + last - first + 1, max(len(scenario.groups), 1)
        if years * groups > MOST_GROUP_YEARS:
            raise InputError(
                f"{groups} groups over {years} years is past the explorer's limit of {MOST_GROUP_YEARS} "
                f"group-years. {_BEYOND}"
            )
        return scenario


def _limit_policies(policies: int) -> None:
    if policies > MOST_POLICIES:
        raise InputError(f"{policies} policies is past the explorer's limit of {MOST_POLICIES}. {_BEYOND}")


def _lines(table: Mapping[str, Any]) -> str:
    return "".join(
        f"{inline(key) if '.' in key else key} = {inline(value)}\n" for key, value in table.items()
    )

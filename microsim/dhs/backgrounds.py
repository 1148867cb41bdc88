"""The characteristics by which DHS's reports break their figures down."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Background:
    name: str
    variable: str
    factor: str | None = None  # the all-women factor that DHS computes within its groups
    names: dict[int, str] = field(default_factory=dict)  # of its groups, by code; else they are `name_code`
    counts_births: bool = False


RESIDENCE = Background("residence", "v025", "awfactu", {1: "urban", 2: "rural"})
REGION = Background("region", "v024", "awfactr")
EDUCATION = Background(
    "education", "v106", "awfacte", {0: "no_education", 1: "primary", 2: "secondary", 3: "higher"}
)
WEALTH = Background(
    "wealth", "v190", "awfactw", {1: "poorest", 2: "poorer", 3: "middle", 4: "richer", 5: "richest"}
)
PARITY = Background("parity", "v201", counts_births=True)
LIVING_CHILDREN = Background("living_children", "v218", counts_births=True)
# In the order in which they stand in a group's name.
BACKGROUNDS = (RESIDENCE, REGION, EDUCATION, WEALTH, PARITY, LIVING_CHILDREN)

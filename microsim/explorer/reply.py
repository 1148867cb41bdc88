"""What a page is sent at each step, as its answer sharpens."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from microsim.explorer.controls import Number
from microsim.report.page import Block

Parts = Mapping[str, Iterable[Block]]  # by the id of the element that each fills
STEP = Number("step", "Step", 0, 0, 9)


@dataclass(frozen=True)
class Reply:
    parts: Parts
    status: str
    next_step: int | None = None  # to ask for, if more is to come


def rough(women: int, final: int) -> str:
    return f"Rough answer, from {women:,} women. Simulating {final:,}…"

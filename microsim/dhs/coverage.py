"""What a birth history lacks, when a file keeps only its first slots or has lost some births."""

from functools import cached_property

import numpy as np

from microsim.dhs.survey import Integers, Mask, Survey

LATER_SLOTS = "the later slots of the birth history"
# Shares of mothers. In a whole history the last slot serves a very few, and a very few have a wrong count.
_FEW_FULL, _VERY_FEW = 0.02, 0.002
_LIFETIME = 1200  # months


class Coverage:
    def __init__(self, survey: Survey) -> None:
        self._survey, self._births = survey, survey.births
        self._held = np.bincount(self._births.woman, minlength=survey.size)
        self.is_certain = survey.has("v201")

    @cached_property
    def left_out(self) -> Integers:
        """Each woman's births that are not in the history. Without v201, a full last slot suggests one."""
        if self.is_certain:
            return np.maximum(self._survey["v201"] - self._held, 0)
        full = self._held == self._survey.slots("b3")
        return (full & (full.sum() > _FEW_FULL * (self._held > 0).sum())).astype(np.int32)

    @cached_property
    def living(self) -> Integers:
        """Each woman's living children in the history."""
        alive = self._survey.of(self._births, "b5") != 0
        return np.bincount(self._births.woman[alive], minlength=self._survey.size)

    @property
    def is_whole(self) -> bool:
        return not self.lacks_within(_LIFETIME).any()

    def lacks_within(self, months: int) -> Mask:
        """The women who may lack a birth of so many months before the interview."""
        survey, births = self._survey, self._births
        earliest = np.diff(births.woman, append=-1) != 0
        reach = np.zeros(survey.size, dtype=np.int32)
        reach[births.woman[earliest]] = (survey.interview[births.woman] - births.date)[earliest]
        # If her slots did not run out, the births that are missing may be of any date.
        reach[self._held < survey.slots("b3")] = 0
        return self.unless_very_few((self.left_out > 0) & (reach <= months) & survey.counted)

    def unless_very_few(self, women: Mask) -> Mask:
        return women & (women.sum() > _VERY_FEW * (self._held > 0).sum())

    def warn_if_short(self, months: int, consequence: str) -> None:
        if self.is_certain and (short := self.lacks_within(months).sum()):
            self._survey.warn(
                f"the birth history (b3) has fewer births than v201 for {short:,} of the women, so "
                f"{consequence}. Export the file with every slot, b3_01 to b3_20."
            )

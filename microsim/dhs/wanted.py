"""Which births were wanted, by DHS's rule: she had fewer living children than her ideal when she conceived."""

from functools import cached_property

import numpy as np

from microsim.dhs.codes import BIRTH_SLOTS
from microsim.dhs.coverage import LATER_SLOTS, Coverage
from microsim.dhs.survey import BLANK, Integers, Mask, Survey, between

_NEEDED = ("v008", "v011", "b3_01", "v613", "b5_01", "b6_01", "b7_01")
_GESTATION_MONTHS = 9


class WantedBirths:
    """Of the births in the `window` months before the interview."""

    def __init__(self, survey: Survey, window: int) -> None:
        self._survey, self._window = survey, window

    @cached_property
    def lacking(self) -> list[str]:
        survey = self._survey
        if lacking := survey.lacks(*_NEEDED):
            return lacking
        coverage, mother = Coverage(survey), survey.births.woman
        # Children beyond the last slot who are not known to be alive may still have been so at the time.
        unknown = np.maximum(coverage.left_out - self._living_beyond_slots, 0)
        if not coverage.is_certain:
            unknown = unknown * (0 if survey.has("v218") else BIRTH_SLOTS)
        in_doubt = (
            self._recent & self.within_ideal & (self._living + unknown[mother] >= survey["v613"][mother])
        )
        mothers = coverage.unless_very_few(np.isin(np.arange(survey.size), mother[in_doubt]))
        if mothers.any() and coverage.is_certain and not survey.has("v218"):
            return [f"v218 (or {LATER_SLOTS})"]
        if mothers.any():
            survey.warn(
                f"the birth history seems to lack elder children of {mothers.sum():,} recent mothers. If those "
                "children were alive at the time, wanted_tfr is too high. Export the file with every slot."
            )
        return []

    @cached_property
    def within_ideal(self) -> Mask:
        return self._living < self._survey["v613"][self._survey.births.woman]

    @cached_property
    def _recent(self) -> Mask:
        births = self._survey.births
        return between(self._survey.interview[births.woman] - births.date, 1, self._window)

    @cached_property
    def _living_beyond_slots(self) -> Integers:
        """Her living children (v218) who are not in the history. They are older than those who are."""
        coverage = Coverage(self._survey)
        beyond = np.maximum(self._survey["v218"] - coverage.living, 0)
        return np.minimum(beyond, coverage.left_out) if coverage.is_certain else beyond

    @cached_property
    def _living(self) -> Integers:
        """For each recent birth: her living children when she conceived it."""
        survey, births = self._survey, self._survey.births
        age_at_death = survey.of(births, "b7")
        # An age given in years is on average half a year short.
        died = births.date + age_at_death + 6 * between(survey.of(births, "b6"), 300, 399)
        died = np.where(
            survey.of(births, "b5") == 0, np.where(age_at_death == BLANK, births.date, died), np.inf
        )
        living = self._living_beyond_slots[births.woman]
        birth = np.flatnonzero(self._recent)
        for gap in range(1, births.slot.max(initial=0) + 1):
            birth = birth[birth + gap < len(died)]
            birth = birth[births.woman[birth + gap] == births.woman[birth]]
            living[birth] += died[birth + gap] >= births.date[birth] - _GESTATION_MONTHS
        return living

"""From a woman's state to the unmet need that DHS would find from her answers. `docs/surveys.md` gives the mapping."""

from microsim.engine.kernel.compiler import step
from microsim.engine.kernel.records import Woman
from microsim.engine.layout import FOREVER, SOON_MONTHS, TERM, Intention, Need, Outcome

AMENORRHEA_MONTHS = 24  # until then an amenorrheic woman is judged by her last pregnancy
CHILDLESS_MONTHS = 60  # this long in union with no birth and no method ever, she counts as infecund


@step
def need_of(intention: int) -> int:
    spacing = Need.SPACING.value if intention == Intention.LATER else Need.NONE.value
    return Need.LIMITING.value if intention == Intention.NEVER else spacing


@step
def judged_by_pregnancy_until(her: Woman) -> int:
    amenorrheic_until = min(her.menses_from, her.last_birth + AMENORRHEA_MONTHS)
    return amenorrheic_until if her.outcome == Outcome.BIRTH else 0


@step
def wants_soon_from(her: Woman) -> int:
    return her.wait_until + TERM - SOON_MONTHS + 1


@step
def unmet_need(her: Woman, month: int) -> tuple[int, int, int]:
    """A non-user's need while she is not pregnant.

    Also the months from which it lapses, and from which she counts as infecund, if nothing else changes.
    """
    if month < judged_by_pregnancy_until(her):
        return need_of(her.pregnancy_intention), FOREVER, FOREVER
    presumed = max(her.first_union, her.last_birth) + CHILDLESS_MONTHS
    infecund = min(her.knows_sterile_from, presumed if her.in_union & (her.episodes == 0) else FOREVER)
    lapses = min(infecund, wants_soon_from(her) if her.intention == Intention.LATER else FOREVER)
    # DHS takes a woman in union to be exposed, and asks the others when they last had sex.
    counts = her.in_union | (her.exposed & (not her.paused) & (month >= her.sex_from))
    # A woman who is undecided does not say that she wants no more, and so has a need for spacing.
    need = Need.SPACING.value if her.undecided else need_of(her.intention)
    return (need if counts else Need.NONE.value), lapses, infecund

"""From a woman's state to the unmet need that DHS would find from her answers. `docs/model.md` gives the mapping."""

from microsim.engine.kernel.compiler import Record, step
from microsim.engine.layout import FOREVER, SOON_MONTHS, TERM, Intention, Need, Outcome

AMENORRHEA_MONTHS = 24  # until then an amenorrheic woman is judged by her last pregnancy
CHILDLESS_MONTHS = 60  # this long in union with no birth and no method ever, she counts as infecund


@step
def judged_by_pregnancy_until(her: Record) -> int:
    amenorrheic_until = min(her.fecund_from, her.last_birth + AMENORRHEA_MONTHS)
    return amenorrheic_until if her.outcome == Outcome.BIRTH else 0


@step
def unmet_need(her: Record, month: int) -> tuple[int, int]:
    """A non-user's need while she is not pregnant, and the month at which it lapses if nothing else changes."""
    if month < judged_by_pregnancy_until(her):
        return int(her.pregnancy_intention), FOREVER
    presumed_infecund = max(her.first_union, her.last_birth) + CHILDLESS_MONTHS
    lapses = min(her.knows_sterile_from, presumed_infecund if her.in_union & (her.episodes == 0) else FOREVER)
    wants_soon = her.wait_until + TERM - SOON_MONTHS + 1
    lapses = min(lapses, wants_soon if her.intention == Intention.LATER else FOREVER)
    return (int(her.intention) if her.exposed else Need.NONE.value), lapses

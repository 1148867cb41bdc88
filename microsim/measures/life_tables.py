"""Life tables of episodes of use, in percent, as DHS computes them. Input ends with the axes (month of use, Exit)."""

import numpy as np

from microsim.engine import Exit
from microsim.scenario.rates import Floats

_ALL = 1 - 1e-9  # a chance of 1, but for rounding


def _monthly(episodes: Floats) -> tuple[Floats, Floats]:
    """The chances of failing and of ending at all; NaN in a month with no one at risk."""
    entered, censored, failed, stopped = (episodes[..., how] for how in Exit)
    left = censored + failed + stopped
    continuing = np.cumsum(entered - left, axis=-1)
    # Weights leave a trace of rounding where in truth no one is left.
    trace = 1e-12 * entered.sum(axis=-1, keepdims=True)

    def share(part: Floats, whole: Floats) -> Floats:
        return part / np.where(whole > trace, whole, np.nan)

    # A stop shows only in the next month. So in her last month seen a woman is at risk of failure alone.
    failing, stopping = share(failed, continuing + left), share(stopped, continuing + stopped)
    return failing, np.where(failing > _ALL, 1, failing + (1 - failing) * stopping)


def _surviving(chances: Floats) -> Floats:
    """To the end of each month. Once all have left, months with no one at risk change nothing."""
    all_left = np.cumsum(chances > _ALL, axis=-1) > 0
    return np.where(all_left, 0, np.cumprod(1 - chances, axis=-1))


def net_failure(episodes: Floats, year: int) -> Floats:
    return 100 * (1 - _surviving(_monthly(episodes)[0][..., 12 * year - 12 : 12 * year])[..., -1])


def discontinuation(episodes: Floats) -> Floats:
    return 100 * (1 - _surviving(_monthly(episodes)[1][..., :12])[..., -1])


def _reaching(ending: Floats) -> Floats:
    return np.concatenate([np.ones_like(ending[..., :1]), _surviving(ending)[..., :-1]], axis=-1)


def failure(episodes: Floats) -> Floats:
    failing, ending = (chances[..., :12] for chances in _monthly(episodes))
    reaching = _reaching(ending)
    return 100 * np.where(reaching == 0, 0, failing * reaching).sum(axis=-1)


def stopping(episodes: Floats, stops: Floats) -> Floats:
    """The part of `discontinuation` that `stops`, by month of use, make up."""
    failing, ending = (chances[..., :12] for chances in _monthly(episodes))
    reaching, stopped = _reaching(ending), episodes[..., :12, Exit.STOPPED]
    chances = (ending - failing) * stops / np.where(stopped > 0, stopped, np.inf)
    return 100 * np.where(reaching == 0, 0, chances * reaching).sum(axis=-1)

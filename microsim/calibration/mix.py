"""Priors for the weights of methods among women who start, from their shares among users."""

from collections.abc import Iterable

from microsim.calibration.behaviour import TRADITIONAL, defaults, rounded, traditional_methods
from microsim.calibration.parameters import MIX, MOST_WEIGHT, Prior
from microsim.calibration.targets import Target

_OTHER_EXITS = 0.15  # episodes ended in a year by the wish for a child, separation or age
_PERMANENT_EXITS = 0.15  # as if: only women who want no more can choose a permanent method
_WHOLE = 98.0  # shares that add up to this leave nothing for the methods not named


def mix_priors(targets: Iterable[Target]) -> dict[str, Prior]:
    """A method is started in proportion to its users times the rate at which they leave it."""
    shares = {target.group.label: target.value for target in targets if target.indicator == "method_mix"}
    usual = {name: weight / _exits(name) for name, weight in defaults()["contraception.mix"].items()}
    traditional = traditional_methods()
    if any(name in shares for name in traditional):
        shares.pop(TRADITIONAL, None)
    else:
        usual[TRADITIONAL] = sum(usual.pop(name) for name in traditional)
    left = 0 if sum(shares.values()) >= _WHOLE else 100 - sum(shares.values())
    unnamed = sum(share for name, share in usual.items() if name not in shares)
    weights = {
        name: (shares[name] if name in shares else left * share / unnamed) * _exits(name)
        for name, share in usual.items()
    }
    return {
        MIX + name: Prior(
            rounded(100 * weight / sum(weights.values())), 0, MOST_WEIGHT, _spread(name, name in shares)
        )
        for name, weight in weights.items()
        if weight > 0
    }


def _is_permanent(name: str) -> bool:
    return name != TRADITIONAL and defaults()[f"methods.{name}.permanent"]


def _exits(name: str) -> float:
    if _is_permanent(name):
        return _PERMANENT_EXITS
    prefix = f"methods.{traditional_methods()[0] if name == TRADITIONAL else name}."
    return _OTHER_EXITS + defaults()[prefix + "discontinuation"][1] + defaults()[prefix + "failure"][0]


def _spread(name: str, has_target: bool) -> float:
    return 1.0 if _is_permanent(name) or not has_target else 0.6

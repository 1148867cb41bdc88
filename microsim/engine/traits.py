"""Distributions between women, as tables of equally likely values."""

import sys
from contextlib import suppress
from functools import cache, lru_cache
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from statistics import NormalDist

import numpy as np

from microsim.engine.grid import Grid
from microsim.engine.kernel.records import Traits, dtype_of
from microsim.engine.layout import QUANTILES
from microsim.scenario.rates import Floats

_TRAITS = dtype_of(Traits)
_GAMMA = {
    "fecundability": "biology.fecundability_spread",
    "frequency": "exposure.frequency_spread",
    "infecundable": "biology.infecundable_spread",
    "abstinence": "biology.abstinence_spread",
    "breastfeeding": "biology.breastfeeding_spread",
    "desired_children": "preferences.desired_children_spread",
    "spacing": "preferences.spacing_spread",
}
_LOGNORMAL = {
    "first_union": "exposure.first_union_spread",
    "first_sex": "exposure.first_sex_spread",
    "stopping_age": "preferences.stopping_age_spread",
}


def build_traits(grid: Grid) -> np.ndarray:
    traits = np.zeros(grid.shape[0], _TRAITS)

    def by_group(path: str) -> Floats:
        return np.broadcast_to(grid.rate(path)[:, 0, 0, 0], len(traits))

    for field, path in _GAMMA.items():
        traits[field] = [gamma_factors(float(spread)) for spread in by_group(path)]
    for field, path in _LOGNORMAL.items():
        traits[field] = np.exp(np.outer(by_group(path), _normal_quantiles()))
    readiness = traits["frequency"] ** by_group("contraception.adoption_by_frequency")[:, None]
    traits["readiness"] = readiness / readiness.mean(axis=1, keepdims=True)
    traits["abstinence_correlation"] = by_group("biology.abstinence_correlation")
    traits["primary_sterility"] = by_group("biology.primary_sterility")
    traits["age_correlation"] = by_group("exposure.age_correlation")
    traits["noticed_after"] = np.rint(by_group("biology.sterility_noticed_after"))
    return traits


@lru_cache(maxsize=256)
def gamma_factors(spread: float) -> Floats:
    """The mean within each slice of a gamma distribution that has mean 1, so that the table's mean is 1 too."""
    if spread < 1e-4:
        return np.ones(QUANTILES)
    (cumulative, quantile), shape = _gamma_functions(), spread**-2
    edges = quantile(shape, np.linspace(0, 1, QUANTILES + 1))
    return QUANTILES * np.diff(cumulative(shape + 1, edges))


@cache
def _gamma_functions() -> tuple[np.ufunc, np.ufunc]:
    """SciPy's `gammainc` and `gammaincinv`.

    All of `scipy.special` takes a fifth of a small run to load, so the compiled part that holds them is tried first.
    """
    import scipy

    with suppress(ImportError, AttributeError):
        found = PathFinder.find_spec("scipy.special._special_ufuncs", [f"{scipy.__path__[0]}/special"])
        if found and found.loader and "scipy.special" not in sys.modules:
            found.loader.exec_module(compiled := module_from_spec(found))
            return compiled.gammainc, compiled.gammaincinv
    from scipy.special import gammainc, gammaincinv

    return gammainc, gammaincinv


@cache
def _normal_quantiles() -> Floats:
    return np.array([NormalDist().inv_cdf((index + 0.5) / QUANTILES) for index in range(QUANTILES)])

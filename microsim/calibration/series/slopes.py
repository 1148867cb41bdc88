"""How each year's figures answer to each path, from a few small runs in which all paths are shaken at once.

Moving every knot in turn would take hundreds of runs. But a figure answers to the paths of the last few decades in
much the same way in neighbouring years, so one regression can pool those years, and all the runs.
"""

from collections.abc import Callable

import numpy as np

from microsim.calibration.series.paths import interpolation
from microsim.engine import Workers
from microsim.scenario.rates import Floats

Simulate = Callable[
    [Floats, int, int], Floats
]  # (figure, year) from values by (path, knot), women and a seed
_LAGS = ((0, 2), (3, 9), (10, 28))  # years back, over which a path's mean is taken
_POOLED_YEARS = 13.0  # standard deviation of the weights on neighbouring years
_ROWS_A_SLOPE = 9  # years of paired runs for each slope of one figure
_REMEMBERED = 0.4  # the weight that runs keep when later ones, nearer to the answer, are added
_YEARS_APART = 6  # at which the regression is solved


class Slopes:
    def __init__(self, shakes: Floats, knots: tuple[int, ...], years: np.ndarray) -> None:
        """`shakes` is how far each path is moved."""
        self._shakes, self._years = shakes, years
        windows = (range(low, high + 1) for low, high in _LAGS)
        means = [np.mean([interpolation(knots, years - lag) for lag in lags], axis=0) for lags in windows]
        self._lagged = np.stack(means, axis=1)
        centres = tuple(np.unique(np.linspace(years[0], years[-1], len(years) // _YEARS_APART + 2).round()))
        self._between = interpolation(centres, years)
        self._closeness = np.exp(-0.5 * ((np.array(centres)[:, None] - years) / _POOLED_YEARS) ** 2)
        self._runs: list[tuple[float, Floats, Floats]] = []  # weight, and causes and answers by (year, pair)

    def learn(self, simulate: Simulate, values: Floats, women: int, seed: int, workers: Workers) -> None:
        """Runs pairs around `values`, with so many women in all. The two of a pair have the same luck."""
        needed = _ROWS_A_SLOPE * len(values) * len(_LAGS) / self._closeness.sum(axis=1).max()
        pairs = int(np.clip(needed, 16, 60))
        signs = np.random.default_rng(seed).choice([-1.0, 1.0], size=(pairs, *values.shape))
        each = max(women // (2 * pairs), 4 * (len(self._years) + 35))
        tasks = (
            (values + side * self._shakes[:, None] * sign, each, seed + pair)
            for pair, sign in enumerate(signs)
            for side in (1, -1)
        )
        found = np.array(list(workers.map(simulate, tasks)))
        answers = np.nan_to_num(found[::2] - found[1::2]).transpose(2, 0, 1) / 2
        causes = np.einsum("ylk,npk->ynpl", self._lagged, signs).reshape(len(self._years), pairs, -1)
        self._runs = [(_REMEMBERED * weight, *rest) for weight, *rest in self._runs]  # type: ignore[misc]
        self._runs.append((1.0, causes, answers))

    def by_year(self) -> Floats:
        """By (figure, year, path, knot).

        Most paths do nothing to most figures. So each slope is shrunk towards 0, the more so the less it stands out
        from its noise over all the years.
        """
        causes, answers = (
            np.concatenate([run[0] ** 0.5 * run[part] for run in self._runs], axis=1) for part in (1, 2)
        )
        across = causes.transpose(0, 2, 1)
        squares, products = (np.tensordot(self._closeness, across @ right, 1) for right in (causes, answers))
        inverse = np.linalg.inv(squares + 0.3 * np.eye(squares.shape[-1]))
        rough = inverse @ products
        rows = causes.shape[1] * self._closeness.sum(axis=1, keepdims=True)
        unexplained = self._closeness @ (answers**2).sum(axis=1) - (rough * products).sum(axis=1)
        noise = np.maximum(unexplained / np.maximum(rows - squares.shape[-1], 1), 1e-12)
        errors = np.einsum("cii,cf->cif", inverse, noise)
        spread = np.maximum((rough**2 - 0.7 * errors).mean(axis=0), 0.03 * errors.mean(axis=0))
        penalties = np.einsum("cf,if,ij->cfij", noise, 1 / spread, np.eye(len(spread)))
        shrunk = np.linalg.solve(squares[:, None] + penalties, products.transpose(0, 2, 1)[..., None])
        by_lag = np.tensordot(self._between, shrunk.reshape(*noise.shape, len(self._shakes), len(_LAGS)), 1)
        return (by_lag @ self._lagged[:, None]).transpose(1, 0, 2, 3) / self._shakes[:, None]

"""The sample design: weighted totals by cluster, and standard errors from them."""

from collections.abc import Callable

import numpy as np

from microsim.dhs.estimate import Estimate
from microsim.dhs.survey import Floats, Integers, Survey


class Design:
    """Clusters drawn with replacement within strata, as R's survey package and Stata's svy assume."""

    def __init__(self, survey: Survey, standard_errors: bool, stratified_fertility: bool = False) -> None:
        self._stratified_fertility = stratified_fertility
        self.weight = survey.weight
        self.cluster: Integers = np.zeros(survey.size, dtype=np.int64)
        self.clusters = 1
        self.gives_errors = False
        self.lacking: list[tuple[str, str]] = []
        if not survey.has("v005"):
            self.lacking.append(("v005", "weights (all women count equally)"))
        if standard_errors:
            self._find_clusters(survey)

    def _find_clusters(self, survey: Survey) -> None:
        unit = next((name for name in ("v021", "v001") if survey.has(name)), None)
        if unit is None:
            self.lacking.append(("v021", "standard errors"))
            return
        keys, cluster = np.unique((self._strata(survey) << 32) + survey.complete(unit), return_inverse=True)
        _, self._first, self._sizes = np.unique(keys >> 32, return_index=True, return_counts=True)
        if len(keys) == 1:
            survey.warn(f"all women are in one cluster ({unit}), so there are no standard errors.")
            return
        self.cluster, self.clusters, self.gives_errors = cluster, len(keys), True
        self._centring = (self._sizes > 1) / self._sizes
        self._inflation = (self._sizes / np.maximum(self._sizes - 1, 1)).repeat(self._sizes)
        if lonely := int((self._sizes == 1).sum()):
            survey.warn(
                f"{lonely} of {len(self._sizes)} strata had only one cluster. "
                "Standard errors compare such a cluster with the whole sample, which errs on the large side."
            )

    def _strata(self, survey: Survey) -> Integers:
        for name in ("v022", "v023"):
            if survey.has(name):
                return survey.complete(name).astype(np.int64)
        if not survey.lacks("v024", "v025"):
            self.lacking.append(("v022", "strata (region by residence stands in)"))
            pairs = (survey["v024"].astype(np.int64) << 32) + survey["v025"]
            return np.unique(pairs, return_inverse=True)[1]
        self.lacking.append(("v022", "strata (standard errors assume none)"))
        return np.zeros(survey.size, dtype=np.int64)

    def totals(
        self, woman: Integers, cell: Integers | int, cells: int, amount: np.ndarray | float = 1.0
    ) -> Estimate:
        """The weighted sum of `amount` in each cell, over entries that each belong to a `woman`."""
        index = np.asarray(cell, dtype=np.int64) * self.clusters + self.cluster[woman]
        sums = np.bincount(index, self.weight[woman] * amount, cells * self.clusters)
        by_cluster = sums.astype(np.float64, copy=False).reshape(cells, self.clusters)
        return Estimate(by_cluster.sum(axis=1), by_cluster)

    def standard_error(self, estimate: Estimate) -> Floats:
        """Of a ratio of totals or any function of ratios. NaN where the design is unknown."""
        if not self.gives_errors:
            return np.full(np.shape(estimate.value), np.nan)
        sizes = self._sizes
        # A ratio's influences add up to zero, so a lone cluster is already centred on the whole sample.
        means = np.add.reduceat(estimate.influence, self._first, axis=-1) * self._centring
        deviations = estimate.influence - means.repeat(sizes, axis=-1)
        return np.sqrt(np.einsum("...c,...c,c->...", deviations, deviations, self._inflation))

    def fertility_error(self, births: Estimate, years: Estimate, *, summed: bool = False) -> Floats | None:
        """As in DHS's reports: a jackknife that drops each cluster in turn and takes no account of strata.

        It is the error of births over years in each age band, or of their sum. Both must be plain totals.
        None where `standard_error` is to be used instead.
        """
        if self._stratified_fertility or not self.gives_errors:
            return None
        present = years.influence.any(axis=0)
        clusters = int(present.sum())
        rate = births / years
        with np.errstate(divide="ignore", invalid="ignore"):
            remaining = years.value[:, None] - years.influence[:, present]
            without = (births.value[:, None] - births.influence[:, present]) / remaining
        without[remaining <= 0] = np.nan
        whole = rate.value[:, None]
        change = np.nansum(without, axis=0) - np.nansum(whole) if summed else without - whole
        return np.sqrt((change**2).sum(axis=-1) * ((clusters - 1) / clusters if clusters > 1 else np.nan))

    def mortality_error(
        self, deaths: Estimate, exposed: Estimate, rates: Callable[[Estimate], Estimate]
    ) -> Floats | None:
        """The same jackknife, for `rates` made from each age segment's deaths over its exposed children."""
        if self._stratified_fertility or not self.gives_errors:
            return None
        present = exposed.influence.any(axis=0)
        clusters = int(present.sum())

        def replicates(total: Estimate) -> Estimate:
            """The whole sample, and then the sample without each cluster."""
            values = total.value[:, None] - np.pad(total.influence[:, present], ((0, 0), (1, 0)))
            return Estimate(values, np.empty((*values.shape, 0)))

        found = rates(replicates(deaths) / replicates(exposed)).value
        squares = ((found[:, 1:] - found[:, :1]) ** 2).sum(axis=1)
        return np.sqrt(squares * ((clusters - 1) / clusters if clusters > 1 else np.nan))

"""The closed forms of seven papers, independent of the simulation.

Arguments are given by name. Numbers may be arrays, which broadcast: one case gives a float and many give an
array. A table is a mapping such as `{"pill": 0.6, "none": 0.4}`. Shares are proportions, never percentages.
Outside its domain a formula raises `DomainError`, a kind of `microsim.InputError`. See docs/formulas.md.
"""

from microsim.formulas.bongaarts import proximate_determinants, tfr_from_determinants, union_index
from microsim.formulas.bongaarts_feeney import tempo_adjusted_tfr
from microsim.formulas.bongaarts_johansson import (
    contraceptive_users,
    futures_group_prevalence,
    projected_method_mix,
    un_prevalence,
    user_growth,
)
from microsim.formulas.bongaarts_westoff import (
    abortion_probability,
    birth_interval,
    birth_interval_from_parts,
    perfect_prevalence,
    reproductive_years,
    tar,
    tar_from_tfr,
    tfr,
    tfr_from_tar,
    trade_off,
)
from microsim.formulas.collumbien.burden import (
    attributable_burden,
    attributable_fraction,
    attributable_fraction_of_births,
    pooled_burden,
)
from microsim.formulas.collumbien.failure import (
    aggregate_failure,
    duration_weighted_failure,
    failure_by_method,
)
from microsim.formulas.collumbien.pregnancies import (
    abortion_probabilities,
    pregnancies_by_intention,
    pregnancy_outcomes,
    relative_risks,
    shift_to_modern,
)
from microsim.formulas.collumbien.projection import business_as_usual, use_within_intention
from microsim.formulas.domain import DomainError
from microsim.formulas.westoff import (
    abortions_averted,
    cumulative_risk,
    pregnancies_from_mix,
    unwanted_births,
    unwanted_share_of_fertility,
)
from microsim.formulas.williams_pullum import (
    abortions_per_birth_averted,
    abortions_per_birth_averted_with_loss,
    annual_abortions,
    annual_births,
    mean_wait,
    population_efficiency,
    renewal_rates,
)

__all__ = [
    "DomainError",
    "abortion_probabilities",
    "abortion_probability",
    "abortions_averted",
    "abortions_per_birth_averted",
    "abortions_per_birth_averted_with_loss",
    "aggregate_failure",
    "annual_abortions",
    "annual_births",
    "attributable_burden",
    "attributable_fraction",
    "attributable_fraction_of_births",
    "birth_interval",
    "birth_interval_from_parts",
    "business_as_usual",
    "contraceptive_users",
    "cumulative_risk",
    "duration_weighted_failure",
    "failure_by_method",
    "futures_group_prevalence",
    "mean_wait",
    "perfect_prevalence",
    "pooled_burden",
    "population_efficiency",
    "pregnancies_by_intention",
    "pregnancies_from_mix",
    "pregnancy_outcomes",
    "projected_method_mix",
    "proximate_determinants",
    "relative_risks",
    "renewal_rates",
    "reproductive_years",
    "shift_to_modern",
    "tar",
    "tar_from_tfr",
    "tempo_adjusted_tfr",
    "tfr",
    "tfr_from_determinants",
    "tfr_from_tar",
    "trade_off",
    "un_prevalence",
    "union_index",
    "unwanted_births",
    "unwanted_share_of_fertility",
    "use_within_intention",
    "user_growth",
]

"""One case of every formula, with round inputs that are not the papers' and results worked out on paper."""

RENEWAL = {"p": 0.25, "e": 0.6, "s1": 15, "s2": 5}  # q = 0.1: cycles of 25 and 15 months
BUDGET = {"y_r": 25, "i_b": 3, "i_a": 1, "u": 0.5, "e": 0.8}  # 15 years without protection
MIX = {"mix": {"pill": 0.75, "none": 0.25}, "rates": {"pill": 0.04, "none": 0.2}}


def exposures(modern, traditional, none):
    return {"modern": modern, "traditional": traditional, "none": none}


def states(*values):
    names = ("soon", "space", "limit", "pregnant_or_amenorrheic", "infecund_or_no_sex")
    return dict(zip(names, values, strict=True))


# Chances of conception are 0.05, 0.2 and 0.4. Over all women, pregnancies are 0.104 intended,
# 0.064 mistimed and 0.072 unwanted: 0.24 in all.
WOMEN = exposures(0.4, 0.1, 0.5)
RISKS = {
    "soon": exposures(0.0, 0.2, 0.5),
    "space": exposures(0.4, 0.3, 0.25),
    "limit": exposures(0.6, 0.5, 0.25),
    "conception": exposures(0.05, 0.2, 0.8),
    "fecund": 0.5,
}

# name: (arguments, {"indicator" or "indicator/group": value})
EXAMPLES = {
    "mean-wait": ({"p": 0.25, "e": 0.6}, {"mean_wait": 10}),
    "abortions-per-birth-averted": (RENEWAL, {"abortions_per_birth_averted": 25 / 15}),
    "annual-births": ({**RENEWAL, "women": 100, "abortions": 30}, {"annual_births": (1200 - 450) / 25}),
    "annual-abortions": ({**RENEWAL, "women": 100, "births": 12}, {"annual_abortions": (1200 - 300) / 15}),
    "population-efficiency": (
        {"mix": {"pill": 30, "condom": 10}, "efficiency": {"pill": 0.9, "condom": 0.5}},
        {"population_efficiency": 0.8},
    ),
    # Continued: 0.1*3 + 0.1*5 + 0.8*15 = 12.8 months for 0.8 births. Aborted: 0.1*3 + 0.9*5 = 4.8 for 0.9.
    "abortions-per-birth-averted-with-loss": (
        {**RENEWAL, "gestation_months": 3, "miscarriage": [0, 0.1, 0, 0.1]},
        {"abortions_per_birth_averted": (22.8 / 0.8) / (14.8 / 0.9)},
    ),
    "renewal-rates": (
        {**RENEWAL, "abortion_probability": 0.25},
        {"conceptions_per_year": 12 / 22.5, "births_per_year": 0.4, "abortions_per_year": 3 / 22.5},
    ),
    # Two intended births take 6 years, and 9 are left for pregnancies of 2.5 years each.
    "tar": ({**BUDGET, "p": 0.25, "itfr": 2}, {"tar": 0.9}),
    "tfr": ({**BUDGET, "p": 0.25, "itfr": 2}, {"tfr": 4.7}),
    "tar-from-tfr": ({**BUDGET, "tfr": 4}, {"tar": 3}),
    "tfr-from-tar": ({**BUDGET, "tar": 6}, {"tfr": 3}),
    "reproductive-years": (
        {"i_b": 3, "i_a": 1, "u": 0.5, "e": 0.8, "tfr": 4, "tar": 3},
        {"reproductive_years": 25},
    ),
    "abortion-probability": ({"tar": 0.9, "tfr": 4.7, "itfr": 2}, {"abortion_probability": 0.25}),
    "trade-off": ({"y_r": 25, "i_b": 3, "i_a": 1, "e": 0.8, "p": 0.25}, {"trade_off": 0.2}),
    "perfect-prevalence": ({"y_r": 25, "i_b": 3, "wtfr": 2}, {"perfect_prevalence": 0.76}),
    "birth-interval": ({"y_r": 25, "i_a": 1, "u": 0.5, "e": 0.8, "tfr": 4, "tar": 3}, {"birth_interval": 3}),
    "birth-interval-from-parts": (
        {"wait_months": 7, "miscarriage_months": 2, "postpartum_months": 12},
        {"birth_interval": 2.5},
    ),
    "pregnancies-from-mix": (MIX, {"pregnancies_per_1000/pill": 30, "pregnancies_per_1000": 80}),
    "unwanted-births": (
        {"pregnancies": 80, "miscarried": 0.1, "aborted": 0.2, "relative_abortion": 2, "want_no_more": 0.25},
        {"unwanted_births_per_1000": 10},
    ),
    "unwanted-share-of-fertility": ({"births": 10, "gfr": 50}, {"unwanted_share_of_fertility": 0.2}),
    "abortions-averted": (
        {**MIX, "improved_mix": {"pill": 0.875, "none": 0.125}, "aborted": 0.4},
        {"abortions_averted_share": 0.25, "abortions_averted_per_1000": 8},
    ),
    "cumulative-risk": ({"probability": 0.1, "periods": 3}, {"cumulative_risk": 0.271}),
    "contraceptive-users": (
        {
            "population": 200,
            "female_share": 0.25,
            "married_share": 0.6,
            "prevalence": 0.5,
            "all_to_married": 1.2,
        },
        {"contraceptive_users": 18},
    ),
    # From 5 users to 40: three doublings, one by p and two by c.
    "user-growth": (
        {"start": {"p": 50, "c": 0.1}, "end": {"p": 100, "c": 0.4}},
        {"growth/c": 3, "growth": 7, "users_added/p": 35 / 3, "users_added": 35},
    ),
    "un-prevalence": ({"c0": 0.2, "tfr0": 6, "tfr": 3}, {"prevalence": 0.6}),
    "futures-group-prevalence": ({"c0": 0.13, "tfr0": 6, "tfr": 5}, {"prevalence": 0.28}),
    # Targets are 0.4, 0.3 and 0.2; a quarter of the way there the shares are 0.55, 0.075 and 0.35.
    "projected-method-mix": (
        {
            "mix": {"pill": 0.6, "traditional": 0.4},
            "typical": {"pill": 0.2, "iud": 0.6, "traditional": 0.2},
            "survey_year": 2020,
            "year": 2025,
            "target_year": 2040,
        },
        {"share_of_users/iud": 0.075 / 0.975, "share_of_users/traditional": 0.35 / 0.975},
    ),
    "duration-weighted-failure": ({"failure": [0.1, 0.02], "users": [0.25, 0.75]}, {"average_failure": 0.04}),
    "failure-by-method": (
        {"failure": {"pill": [0.1, 0.02], "iud": [0.01]}, "users": {"pill": [0.25, 0.75], "iud": [1]}},
        {"average_failure/pill": 0.04, "average_failure/iud": 0.01},
    ),
    "aggregate-failure": (
        {"mix": {"pill": 0.2, "iud": 0.8}, "failure": {"pill": 0.04, "iud": 0.01}},
        {"average_failure": 0.016},
    ),
    "pregnancies-by-intention": (
        {"women": WOMEN, **RISKS, "loss": 0.25},
        {"intended_pregnancies": 0.078, "mistimed_pregnancies/none": 0.075, "unwanted_pregnancies": 0.054},
    ),
    "abortion-probabilities": (
        {"abortion_ratio": 25, "intended": 50, "mistimed": 20, "unwanted": 30},
        {"aborted_of_all": 0.2, "aborted_of_mistimed": 0.25, "aborted_of_unwanted": 0.5},
    ),
    # A fifth of 0.18 pregnancies are aborted, so a = 0.048 / (0.072 + 0.032) = 6/13.
    "pregnancy-outcomes": (
        {"women": WOMEN, **RISKS, "loss": 0.25, "abortion_ratio": 25},
        {"abortions_per_year": 0.036, "births_per_year": 0.144, "unwanted_births_per_year": 0.054 * 7 / 13},
    ),
    "relative-risks": (
        RISKS,
        {"rr_abortion/traditional": 0.13 / 0.04, "rr_abortion/none": 3.75, "rr_unwanted_birth/none": 10 / 3},
    ),
    # 0.08 move from traditional methods and 0.125 from non-use; 0.125 fecund non-users of 0.375 remain.
    "shift-to-modern": (
        {"women": WOMEN, **RISKS, "postpartum": 0.0, "abortion_ratio": 0},
        {
            "women/modern": 0.605,
            "fecund": 1 / 3,
            "birth_ratio": (0.605 * 0.05 + 0.02 * 0.2 + 0.125 * 0.8) / 0.24,
            "rr_abortion/none": 0,
        },
    ),
    "attributable-fraction": (
        {**WOMEN, "minimum_modern": 0.6, "rr_traditional": 6, "rr_none": 4},
        {"attributable_fraction": 0.8},
    ),
    "attributable-fraction-of-births": (
        {"fraction": 0.8, "unwanted_share": 0.25, "covered": 0.5},
        {"attributable_fraction_of_births": 0.1},
    ),
    "attributable-burden": (
        {"fraction": 0.8, "deaths": 50, "dalys": 2000, "women": 400_000},
        {"attributable_deaths": 40, "attributable_dalys": 1600, "attributable_dalys_per_1000": 4},
    ),
    "pooled-burden": (
        {"fraction": {"north": 0.8, "south": 0.4}, "burden": {"north": 100, "south": 300}},
        {"attributable": 200, "share_of_attributable/north": 0.4, "attributable_fraction": 0.5},
    ),
    "use-within-intention": (
        {"women": WOMEN, "intention": exposures(0.5, 0.5, 0.6), "fecund": 0.5},
        {"share_of_women": 0.4, "share_of_intention/none": 0.375},
    ),
    "business-as-usual": (
        {
            "states": states(0.2, 0.3, 0.1, 0.3, 0.1),
            "slopes": states(0.05, 0.0, -0.1, 0.05, 0.0),
            "tfr0": 5,
            "tfr": 3,
            "modern": {"soon": 0.0, "space": 0.3, "limit": 0.5},
            "traditional": {"soon": 0.1, "space": 0.1, "limit": 0.1},
        },
        {"state/limit": 0.3, "modern_use": 0.24, "traditional_use": 0.07, "non_use": 0.69},
    ),
    "union-index": (
        {"in_union": {"15-29": 0.4, "30-44": 0.8}, "marital_fertility": {"15-29": 300, "30-44": 100}},
        {"c_m": 0.5},
    ),
    # 16 births fall to 8, to 4.544 and to 3.6352. Abortions avert 0.6 each.
    "proximate-determinants": (
        {"c_m": 0.5, "u": 0.5, "e": 0.8, "i": 6.5, "tar": 1, "tf": 16},
        {"c_c": 0.568, "c_i": 0.8, "c_a": 3.0352 / 3.6352, "tfr": 3.0352},
    ),
    # The same population, from a year with 16 * 0.75 * 0.865 * 0.5 - 0.5 * 0.2 = 5.09 births.
    "tfr-from-determinants": (
        {"tfr0": 5.09, "c_m0": 0.75, "u0": 0.25, "e0": 0.5, "i0": 21.5, "tar0": 0.2}
        | {"c_m": 0.5, "u": 0.5, "e": 0.8, "i": 6.5, "tar": 1},
        {"tfr": 3.0352},
    ),
    "tempo-adjusted-tfr": (
        {
            "tfr": {"1": 0.72, "2": 0.55},
            "age_before": {"1": 25, "2": 29},
            "age_after": {"1": 25.4, "2": 28.8},
        },
        {"tempo_adjusted_tfr/1": 0.9, "tempo_adjusted_tfr/2": 0.5, "tempo_adjusted_tfr": 1.4},
    ),
}


def key(indicator, group):
    return indicator if group == "all" else f"{indicator}/{group}"

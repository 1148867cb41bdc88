"""The baseline's maternal deaths beside the UN's latest estimate, which some countries' risks are far from."""

from collections.abc import Iterator

from microsim.report.runs.results import Results
from microsim.scenario.catalogue import maternal_ratios, standard_name
from microsim.scenario.scenario import changed_since_fit

_FAR = 1.5  # times, either way


def beside_the_un(results: Results) -> Iterator[str]:
    scenario, fit = results.scenario, results.scenario.fit
    country = str(fit.get("population", scenario.title))
    if "base" in fit or not (estimate := maternal_ratios().get(standard_name(country))):
        return
    (year, ratio), fitted_for = estimate, fit.get("year")
    last = results.years[1] if results.years else scenario.settings.get("period", fitted_for)
    is_present = isinstance(fitted_for, int) and last >= fitted_for >= year - 10
    if not is_present or any(key.startswith("deaths.per_100k") for key in changed_since_fit(scenario)):
        return
    nearest = results.years and min(max(year, results.years[0]), results.years[1])
    births, deaths = (results.amount(name, year=nearest) for name in ("births", "maternal_deaths"))
    if births and not 1 / _FAR < (own := 1e5 * deaths / births) / ratio < _FAR:
        yield (
            f"The baseline has {own:,.0f} maternal deaths per 100,000 births, but the UN's estimate for {country} in "
            f"{year} is {ratio:,.0f}. By that estimate, maternal deaths and DALYs are {ratio / own:.1f} times those "
            "shown."
        )

import pytest

from microsim.calibration import cohort, uncertainty
from microsim.calibration.parameters import PARAMETERS
from microsim.calibration.search import Round


@pytest.fixture
def table(tmp_path):
    """Write rows under a header, and give the path."""

    def write(*rows, header="indicator,group,value", name="figures.csv"):
        path = tmp_path / name
        path.write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
        return path

    return write


@pytest.fixture
def small_recipe(tmp_path, monkeypatch):
    """Three free parameters and small samples, so that a fit takes half a second."""
    monkeypatch.setattr(cohort, "ROUNDS", (Round(15_000, 3_000, 5, 2.0), Round(20_000, 12_000, 4, 1.0)))
    monkeypatch.setattr(cohort, "CHECK_WOMEN", 20_000)
    monkeypatch.setattr(uncertainty, "EFFORT", uncertainty.Effort(6_000, 500, 0))
    free = ("preferences.desired_children", "adoption_later", "adoption_never")
    lines = [f'"{name}" = {prior.typical}' for name, prior in PARAMETERS.items() if name not in free]
    path = tmp_path / "recipe.toml"
    path.write_text("\n".join(["[set]", "contraception.mix = { pill = 1 }", "[parameters]", *lines]))
    return path

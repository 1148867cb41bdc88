"""Many runs of one scenario: over the values of its keys, or over draws of its fitted parameters."""

from microsim.sweeps.axes import SCALED
from microsim.sweeps.draws import run_draws
from microsim.sweeps.pieces import FOLDER
from microsim.sweeps.sweeping import Response, Sweep, sweep

__all__ = ["FOLDER", "SCALED", "Response", "Sweep", "run_draws", "sweep"]

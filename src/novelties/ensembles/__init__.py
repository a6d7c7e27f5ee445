"""Many runs of a model, and sweeps over its parameters."""

from novelties.ensembles.ensemble_result import Ensemble, Spread
from novelties.ensembles.running import ensemble
from novelties.ensembles.sweeps import Sweep, sweep

__all__ = ["Ensemble", "Spread", "Sweep", "ensemble", "sweep"]

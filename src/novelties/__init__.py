"""How fast do new things appear, and does one new thing lead to another?

>>> import novelties as nv
>>> nv.Events(["a", "b", "a"]).distinct
2

The names in `__all__` are the public interface; the modules behind them are not. Each is imported
on first use, so that `novelties --help` loads no numerical library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from novelties.version import __version__

if TYPE_CHECKING:
    from novelties.analysis import Analysis, analyze
    from novelties.analysis.individuals import individuals
    from novelties.comparison import compare
    from novelties.ensembles import ensemble, sweep
    from novelties.errors import InputError
    from novelties.events import Events
    from novelties.inference.fitting import fit
    from novelties.inference.forecasting import forecast
    from novelties.measures.avalanches import avalanches
    from novelties.measures.entropy import entropy
    from novelties.measures.heaps import heaps
    from novelties.measures.higher_heaps import higher_heaps
    from novelties.measures.intervals import intervals
    from novelties.measures.lift import lift
    from novelties.measures.richness import richness
    from novelties.measures.taylor import taylor
    from novelties.measures.zipf import zipf
    from novelties.models import (
        EdgeWalk,
        GraphWalk,
        InteractingUrns,
        MemoryUrn,
        Model,
        SemanticUrn,
        SocialUrn,
        TriggeringWalk,
        Urn,
        YuleSimon,
    )
    from novelties.paper import reproduce
    from novelties.progress import watch
    from novelties.readers import read
    from novelties.report import write_figures, write_report
    from novelties.storage import save

_HOMES = {
    "Analysis": "analysis",
    "EdgeWalk": "models",
    "Events": "events",
    "GraphWalk": "models",
    "InputError": "errors",
    "InteractingUrns": "models",
    "MemoryUrn": "models",
    "Model": "models",
    "SemanticUrn": "models",
    "SocialUrn": "models",
    "TriggeringWalk": "models",
    "Urn": "models",
    "YuleSimon": "models",
    "analyze": "analysis",
    "avalanches": "measures.avalanches",
    "compare": "comparison",
    "ensemble": "ensembles",
    "entropy": "measures.entropy",
    "fit": "inference.fitting",
    "forecast": "inference.forecasting",
    "heaps": "measures.heaps",
    "higher_heaps": "measures.higher_heaps",
    "individuals": "analysis.individuals",
    "intervals": "measures.intervals",
    "lift": "measures.lift",
    "read": "readers",
    "reproduce": "paper",
    "richness": "measures.richness",
    "save": "storage",
    "sweep": "ensembles",
    "taylor": "measures.taylor",
    "watch": "progress",
    "write_figures": "report",
    "write_report": "report",
    "zipf": "measures.zipf",
}

__all__ = [
    "Analysis",
    "EdgeWalk",
    "Events",
    "GraphWalk",
    "InputError",
    "InteractingUrns",
    "MemoryUrn",
    "Model",
    "SemanticUrn",
    "SocialUrn",
    "TriggeringWalk",
    "Urn",
    "YuleSimon",
    "__version__",
    "analyze",
    "avalanches",
    "compare",
    "ensemble",
    "entropy",
    "fit",
    "forecast",
    "heaps",
    "higher_heaps",
    "individuals",
    "intervals",
    "lift",
    "read",
    "reproduce",
    "richness",
    "save",
    "sweep",
    "taylor",
    "watch",
    "write_figures",
    "write_report",
    "zipf",
]

if not TYPE_CHECKING:  # a type checker should still catch a misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'novelties' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"novelties.{_HOMES[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return __all__

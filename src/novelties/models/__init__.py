"""The models, one to a module. One that is listed in `MODELS` is on the command line too."""

from novelties.models.base import Model, Theory
from novelties.models.edge_walk import EdgeWalk
from novelties.models.interacting_urns import InteractingUrns
from novelties.models.memory_urn import MemoryUrn
from novelties.models.semantic import SemanticUrn
from novelties.models.social_urn import SocialUrn
from novelties.models.triggering_walk import TriggeringWalk
from novelties.models.urn import Urn
from novelties.models.walk import GraphWalk
from novelties.models.yule_simon import YuleSimon

MODELS: dict[str, type[Model]] = {
    model.name: model
    for model in (
        Urn,
        SemanticUrn,
        GraphWalk,
        YuleSimon,
        EdgeWalk,
        MemoryUrn,
        TriggeringWalk,
        SocialUrn,
        InteractingUrns,
    )
}

__all__ = [
    "MODELS",
    "EdgeWalk",
    "GraphWalk",
    "InteractingUrns",
    "MemoryUrn",
    "Model",
    "SemanticUrn",
    "SocialUrn",
    "Theory",
    "TriggeringWalk",
    "Urn",
    "YuleSimon",
]

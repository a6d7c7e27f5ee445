"""What every model shares: checked parameters, a recorded seed, and a theory."""

from __future__ import annotations

import numbers
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import MISSING, asdict, dataclass, fields
from typing import Any, ClassVar

from novelties.errors import InputError, whole_number
from novelties.events import Events
from novelties.support import memory
from novelties.support.jsonable import jsonable
from novelties.support.seeds import Seed, concrete_seed

STAGE = "Simulating"

# Far beyond any use, and small enough that no sum of weights overflows.
_LARGEST = 1e100


@dataclass(frozen=True)
class Theory:
    """What a model does as N grows without end. None stands where theory gives no number.

    Attributes:
        statement: The same in a sentence.
        beta, alpha: Heaps' and Zipf's exponents.
        beta_bounds: The lowest and highest β, for the semantic urn.
        rate: The limit of D/N.
    """

    statement: str
    beta: float | None = None
    alpha: float | None = None
    beta_bounds: tuple[float, float] | None = None
    rate: float | None = None

    def __str__(self) -> str:
        return self.statement

    def to_dict(self) -> dict[str, Any]:
        return jsonable(asdict(self))


@dataclass(frozen=True)
class Model(ABC):
    """A process that makes histories. A subclass is a frozen dataclass of its parameters."""

    name: ClassVar[str]

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters as plain data. Models with the same name and parameters are the same."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    @abstractmethod
    def theory(self) -> Theory:
        """The exponents that a very long run approaches."""

    def simulate(self, steps: int, rng: Seed = None) -> Events:
        """Run the model for `steps` events.

        `rng` is a seed or a NumPy generator; the seed used is recorded in the result's `origin`.
        With the same seed, a longer run begins with the shorter one.
        """
        steps = checked_steps(steps)
        seed = concrete_seed(rng)
        require_memory(self, steps)
        events = self._run(steps, seed)
        events.origin = origin_of(self, seed)
        return events

    @abstractmethod
    def _run(self, steps: int, seed: int) -> Events:
        """The events of one run."""

    @abstractmethod
    def _bytes(self, steps: int) -> float:
        """The memory that a typical run needs."""

    def _set(self, **checked: Any) -> None:
        """Replace parameters by their checked forms, from `__post_init__`."""
        for name, value in checked.items():
            object.__setattr__(self, name, value)


def origin_of(model: Model, seed: int) -> dict[str, Any]:
    """All that is needed to repeat a run, but for its length."""
    return {
        "format": "simulation",
        "kind": "simulation",
        "model": model.name,
        "parameters": model.parameters,
        "seed": seed,
    }


def bytes_needed(model: Model, steps: int) -> float:
    return model._bytes(steps)


def require_memory(model: Model, steps: int) -> None:
    memory.require(model._bytes(steps), f"A run of {steps:,} steps", "Ask for fewer steps.")


def check_names(kind: type[Model], given: Collection[str]) -> None:
    """Refuse parameters that this kind of model does not have, or the lack of one that it needs."""
    known = [field.name for field in fields(kind)]
    if unknown := [name for name in given if name not in known]:
        raise InputError(
            f"The model {kind.name} has no parameter {unknown[0]}. It takes {', '.join(known)}."
        )
    if missing := [f.name for f in fields(kind) if f.default is MISSING and f.name not in given]:
        raise InputError(f"The model {kind.name} needs a value for {' and '.join(missing)}.")


def checked_steps(steps: object) -> int:
    whole = whole_number("steps", steps, least=1)
    memory.require_countable(whole)
    return whole


def real(name: str, value: object, *, most: float = _LARGEST, positive: bool = False) -> float:
    """Return `value` if it lies from 0 to `most`. A whole one becomes an int, so 8.0 is 8."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        given: Any = value.item() if hasattr(value, "item") else value
        if 0 <= given <= most and (given or not positive):
            return int(given) if given < 2**53 and float(given).is_integer() else float(given)
    rule = "above 0" if positive else "at least 0"
    raise InputError(f"{name} is {value!r}, but must be a number, {rule} and at most {most:g}.")

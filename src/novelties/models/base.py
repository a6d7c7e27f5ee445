"""What every model shares: checked parameters, a recorded seed, and a theory."""

from __future__ import annotations

import copy
import inspect
import math
import numbers
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import lru_cache
from itertools import islice
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from novelties.errors import InputError, whole_number
from novelties.events import Events
from novelties.progress import slices
from novelties.support import memory
from novelties.support.jsonable import jsonable
from novelties.support.seeds import Seed, concrete_seed, generator

STAGE = "Simulating"
REQUIRED = inspect.Parameter.empty

# Far beyond any use, and small enough that no sum of weights overflows.
_LARGEST = 1e100
_MOST_AT_ONCE = 10**9
_BYTES_PER_OBJECT = 64  # an item as a Python object, its place in a list, and its code
_PYTHON_SLICE = 256  # steps between two looks for Ctrl-C, where each may be slow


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


class Model:
    """A process that makes histories. Extend it, and write `generate`.

    The parameters are the arguments of the constructor, each kept as an attribute of the same
    name, as a dataclass does. That is all that `simulate`, `ensemble` and `sweep` need:

        class Coin(nv.Model):
            def __init__(self, p):
                self.p = p

            def generate(self, steps, rng):
                for t in range(steps):
                    yield t if rng.random() < self.p else 0

    Attributes:
        name: What its runs are recorded as. By default the class's name, as in "my-urn".
    """

    name: ClassVar[str] = "model"

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "name" not in vars(cls) and "name" not in vars(cls).get("__annotations__", ()):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", cls.__name__).lower()

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({settings})"

    def generate(self, steps: int, rng: Generator) -> Events | Iterable[Any]:
        """Make one run, with all its chance taken from the NumPy generator `rng`.

        Yield the items, which may go on without end, or return them as a list or an array. For
        labels, users or times, return an `Events` of `steps` events. Users call `simulate`.
        """
        raise NotImplementedError(f"{type(self).__name__} needs a method generate(steps, rng).")

    def bytes_needed(self, steps: int) -> float:
        """The memory of a typical run. One that cannot fit is refused before it starts."""
        return _BYTES_PER_OBJECT * steps

    @property
    def theory(self) -> Theory:
        """The exponents that a very long run approaches."""
        return Theory("This model states no theory.")

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters as plain data. Models with the same name and parameters are the same."""
        names = arguments_of(type(self))
        if lost := [name for name in names if not hasattr(self, name)]:
            raise TypeError(
                f"{type(self).__name__} takes {lost[0]}, but has no attribute of that name. Set "
                f"self.{lost[0]} = {lost[0]}, so that its runs can record it."
            )
        return {name: _recorded(getattr(self, name)) for name in names}

    def simulate(self, steps: int, rng: Seed = None) -> Events:
        """Run the model for `steps` events.

        `rng` is a seed or a NumPy generator; the seed used is recorded in the result's `origin`.
        With the same seed, a longer run of one of our models begins with the shorter one.
        """
        steps = checked_steps(steps)
        seed = concrete_seed(rng)
        require_memory(self, steps)
        origin = origin_of(self, seed)
        events = self._run(steps, seed)
        events.origin = origin
        return events

    # Subclasses written against the first release replace these two instead of the public hooks.

    def _run(self, steps: int, seed: int) -> Events:
        # Runs share the model between threads, so one that may keep state in itself gets a copy.
        frozen = getattr(vars(type(self)).get("__dataclass_params__"), "frozen", False)
        made = (self if frozen else copy.deepcopy(self)).generate(steps, generator(seed))
        events = _as_events(made, steps, type(self).__name__)
        if len(events) != steps:
            raise InputError(
                f"{type(self).__name__}.generate gave {len(events):,} events where {steps:,} were "
                "asked for. Give one for each step."
            )
        return events

    def _bytes(self, steps: int) -> float:
        return self.bytes_needed(steps)

    def _set(self, **checked: Any) -> None:
        """Replace parameters by their checked forms, from `__post_init__`."""
        for name, value in checked.items():
            object.__setattr__(self, name, value)


def _as_events(made: Any, steps: int, maker: str) -> Events:
    if isinstance(made, Events):
        return made
    if isinstance(made, Iterator):
        source, made = made, []
        for start, stop in slices(steps, STAGE, _PYTHON_SLICE):
            made += islice(source, stop - start)
    elif not isinstance(made, Iterable):
        raise TypeError(f"{maker}.generate gave {made!r}. Yield the items, or return them.")
    return Events(made)


def _recorded(value: Any) -> Any:
    """An object without a plain form is recorded as it prints, less its address in memory."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str | int | None) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, Mapping):
        return {str(key): _recorded(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_recorded(entry) for entry in value]
    return re.sub(r" at 0x[0-9a-fA-F]+", "", str(value))


_signature: Any = lru_cache(inspect.signature)


def arguments_of(kind: type[Model]) -> dict[str, Any]:
    """The names that a model's constructor takes, with their defaults or else `REQUIRED`."""
    return {
        name: argument.default
        for name, argument in _signature(kind).parameters.items()
        if argument.kind not in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD)
    }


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
    known = arguments_of(kind)
    if unknown := [name for name in given if name not in known]:
        raise InputError(
            f"The model {kind.name} has no parameter {unknown[0]}. "
            f"It takes {', '.join(known) or 'none'}."
        )
    if missing := [name for name in known if known[name] is REQUIRED and name not in given]:
        raise InputError(f"The model {kind.name} needs a value for {' and '.join(missing)}.")


def checked_steps(steps: object) -> int:
    return whole_number("steps", steps, least=1, most=memory.MAX_EVENTS)


def real(name: str, value: object, *, most: float = _LARGEST, positive: bool = False) -> float:
    """Return `value` if it lies from 0 to `most`. A whole one becomes an int, so 8.0 is 8."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        given: Any = value.item() if hasattr(value, "item") else value
        if 0 <= given <= most and (given or not positive):
            return int(given) if given < 2**53 and float(given).is_integer() else float(given)
    rule = "above 0" if positive else "at least 0"
    raise InputError(f"{name} is {value!r}, but must be a number, {rule} and at most {most:g}.")


def whole(name: str, value: object, *, least: int = 0) -> int:
    """Return `value` as an int, if it is a number of things that a run can tell apart."""
    return whole_number(name, value, least=least, most=_MOST_AT_ONCE)


def truth(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {value!r}, but must be True or False.")
    return bool(value)


def require_numberable(amount: int, things: str) -> None:
    if amount > memory.MAX_EVENTS:
        raise InputError(
            f"This run makes more than {memory.MAX_EVENTS:,} {things}, which is the limit. "
            "Lower nu, or ask for fewer steps."
        )

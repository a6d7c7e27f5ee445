"""The one way in which this package compiles a function."""

from __future__ import annotations

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps
from numba.extending import intrinsic
from numpy.typing import NDArray

Array = NDArray[Any]
F = TypeVar("F", bound=Callable[..., Any])


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, in which a full disk or a damaged file costs only a compilation."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _Checked(self._cache_file)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # unpickling can raise any kind
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


class _Checked:
    """Entries with a checksum, since damaged machine code would load and then crash, or miscount.

    Each holds its key as well: two processes that compile at once may pick the same file name.
    """

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def save(self, key: Any, entry: Any) -> None:
        data = dumps((key, entry))
        self._files.save(key, (zlib.crc32(data), data))

    def load(self, key: Any) -> Any:
        stored = self._files.load(key)
        if stored is None or len(stored) != 2 or stored[0] != zlib.crc32(stored[1]):
            return None
        own_key, entry = pickle.loads(stored[1])
        return entry if own_key == key else None


def kernel(function: F) -> F:
    """Compile on first use, release the GIL, and cache on disk where that is possible.

    The cache misses a change to a callee in another file, so keep a kernel with its helpers.
    """
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError, OSError):  # no writable cache folder
        compiled._cache = _Cache(function)
    return compiled


def inline(function: F) -> F:
    """Compile a small helper into the kernels that call it."""
    return numba.njit(inline="always", error_model="numpy")(function)


def leaf(function: F) -> F:
    """Like `inline`, for a helper that takes arrays and makes none.

    `inline` counts references to each array at every call, which can cost more than the work.
    """
    return numba.njit(forceinline=True, error_model="numpy", _nrt=False)(function)


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(array)(context, builder, values[0]).data
        offset = context.cast(builder, values[1], index, numba.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])

    return numba.void(array, index), generate


# In a kernel, asks for `array[index]` ahead of its use. A wrong index does no harm.
prefetch: Callable[[Array, Any], None] = intrinsic(_prefetch)

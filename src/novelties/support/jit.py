"""The one way in which this package compiles a function."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

Array = NDArray[Any]
F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use, release the GIL, and cache on disk where that is possible.

    The cache misses a change to a callee in another file, so keep a kernel with its helpers.
    """
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no writable cache folder
        return numba.njit(**options)(function)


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

"""How kernel functions become machine code that runs without Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, and counting references to its arrays would cost more than its arithmetic.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


def step(function: Function) -> Function:
    """A part of a life, compiled into its caller. It must raise no exception."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


def llvm_code(function: Callable[..., int], arguments: tuple[Any, ...]) -> tuple[str, str]:
    """The name and code of a C function that takes the address of such arguments, as `native.call` lays them out."""
    kinds = numba.typeof(arguments)

    @intrinsic
    def read(_: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, __: Any, values: Any) -> Any:
            pointer = builder.bitcast(values[0], context.get_data_type(kinds).as_pointer())
            return context.unpack_value(builder, kinds, pointer)

        return kinds(address), generate

    compiled = numba.cfunc("int64(voidptr)", **_OPTIONS)(lambda address: function(*read(address)))
    return compiled.native_name, compiled.inspect_llvm()

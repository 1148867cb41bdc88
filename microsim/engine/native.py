"""Call the kernel's machine code. Numba is loaded only to make it, for loading Numba takes longer than a small run."""

import ctypes
import hashlib
import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

from microsim.engine.disk_cache import fingerprint, kept

_ENTRY, _NEVER_CALLED = "microsim_entry", "microsim_never_called_"
_loaded: dict[str, tuple[Callable[[int], int], object]] = {}  # each with the owner of its memory
_loading = threading.Lock()


def call(name: str, *arguments: Any) -> int:
    """Run a `step`, named as "module:function", without Python's lock.

    Its arguments are contiguous arrays or tuples of them, with the same types and axes at every call.
    """
    with _loading:
        if name not in _loaded:
            _loaded[name] = _load(name, arguments)
    words = np.array(_words(arguments), np.int64)
    return _loaded[name][0](words.ctypes.data)


def _words(value: Any) -> list[int]:
    """Numba's form of an array: two owners that we leave out, then size, item size, address, shape and strides."""
    if isinstance(value, tuple):
        return [word for part in value for word in _words(part)]
    assert value.flags.c_contiguous
    return [0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides]


def _kinds(value: Any) -> Any:
    return tuple(map(_kinds, value)) if isinstance(value, tuple) else (value.dtype.descr, value.ndim)


def _load(name: str, arguments: tuple[Any, ...]) -> tuple[Callable[[int], int], object]:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, processor = llvm.get_process_triple(), llvm.get_host_cpu_name()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # some systems do not tell
        processor = features = ""
    target = llvm.Target.from_triple(triple)
    machine = target.create_target_machine(processor, features, opt=3, jit=True)
    made_for = (name, _kinds(arguments), llvm.llvm_version_info, triple, processor, features)
    file = f"{fingerprint()}-{hashlib.sha256(repr(made_for).encode()).hexdigest()[:16]}.kernel"
    absent, _, code = kept(file, lambda: _compile(name, arguments, machine)).partition(b"\n")
    for symbol in absent.decode().split():
        llvm.add_symbol(symbol, 1)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)(engine.get_function_address(_ENTRY)), engine


def _compile(name: str, arguments: tuple[Any, ...], machine: Any) -> bytes:
    """A line with the symbols by which Numba would report an exception, and then an object file."""
    import llvmlite.binding as llvm

    from microsim.engine.kernel.compiler import llvm_code

    source, function = name.split(":")
    entry, code = llvm_code(getattr(import_module(source), function), arguments)
    module, absent = llvm.parse_assembly(code), []
    module.get_function(entry).name = _ENTRY
    for symbol in (*module.functions, *module.global_variables):
        if symbol.is_declaration and symbol.name.startswith(("numba_", "NRT_", "Py", "_Py")):
            symbol.name = _NEVER_CALLED + symbol.name
            absent.append(symbol.name)
    return " ".join(absent).encode() + b"\n" + machine.emit_object(module)

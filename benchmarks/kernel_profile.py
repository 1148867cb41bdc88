"""Where the kernel's time goes in `kenya`, by function. It needs Linux with `perf` and `addr2line`.

The kernel is compiled afresh with line numbers, and sampled on the processor's clock.
"""

import ctypes
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

WOMEN = 2_000_000
SHOWN = 24


def simulate(folder: Path) -> None:
    """Leaves the machine code, and the address at which it ran."""
    import microsim
    from microsim.engine import native
    from microsim.engine.kernel import compiler

    def compile_afresh(_, make):
        code = make()
        (folder / "kernel.o").write_bytes(code.partition(b"\n")[2])
        return code

    compiler._OPTIONS.update(debug=True, boundscheck=False)
    native.kept = compile_afresh
    microsim.run("kenya", women=WOMEN, threads=1)
    ((entry, _),) = native._loaded.values()
    (folder / "entry").write_text(str(ctypes.cast(entry, ctypes.c_void_p).value))


def output(*command: object, given: str | None = None) -> str:
    return subprocess.run(
        [*map(str, command)], input=given, capture_output=True, text=True, check=True
    ).stdout


def _name(symbol: str) -> str | None:
    """Numba writes the module and the function each after its length."""
    found = re.match(r"_ZN8microsim6engine6kernel\d+[a-z]+(\d+)(.*)", symbol)
    return found and found[2][: int(found[1])]


def shares(folder: Path) -> list[tuple[str, float]]:
    """Of the kernel's samples, by function with those that it calls."""
    code, data = folder / "kernel.o", folder / "perf.data"
    symbols = [line.split() for line in output("nm", "-S", code).splitlines() if re.search(" [TtW] ", line)]
    size = max(int(start, 16) + int(length, 16) for start, length, *_ in symbols)
    entry = next(int(start, 16) for start, *_, name in symbols if name == "microsim_entry")
    base = int((folder / "entry").read_text()) - entry
    offsets = Counter(int(ip, 16) - base for ip in output("perf", "script", "-F", "ip", "-i", data).split())
    inside = {offset: count for offset, count in offsets.items() if 0 <= offset < size}
    found = output("addr2line", "-aif", "-e", code, given="\n".join(map(hex, inside)))
    samples: Counter[str] = Counter()
    for count, calls in zip(inside.values(), re.split(r"(?m)^0x\w+\n", found)[1:], strict=True):
        samples.update(dict.fromkeys(filter(None, map(_name, calls.splitlines())), count))
    return [(name, count / sum(inside.values())) for name, count in samples.most_common(SHOWN)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "perf.data"
        output("perf", "record", "-e", "cpu-clock:u", "-o", data, sys.executable, __file__, folder)
        for name, share in shares(Path(folder)):
            print(f"{share:4.0%} {name}")


if __name__ == "__main__":
    simulate(Path(sys.argv[1])) if sys.argv[1:] else main()

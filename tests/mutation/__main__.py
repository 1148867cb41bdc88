"""Put faults into a copy of the kernel, one at a time, and report those that no test notices.

    python -m tests.mutation [NAME...]

A fault that was noticed is written to out/mutants.json and not tried again, so a stopped run resumes.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.mutation.mutants import MUTANTS

ROOT = Path(__file__).parents[2]
COMPILE = ("-c", "import microsim; microsim.run('textbook', {'biology.fecundability': 0}, women=1)")
# The tests that notice most for their time go first.
SHARPEST = [
    f"tests/engine/test_{name}.py" for name in ("certainties", "closed_forms", "without_luck", "reference")
]
STAGES = (
    SHARPEST[:-1],
    SHARPEST[-1:],
    ["tests/engine", "tests/measures", "-m", "not slow", *(f"--ignore={path}" for path in SHARPEST)],
)
SECONDS = 1800  # a fault can make a life endless
SURVIVED = "survived"


def python(copy, *arguments):
    environment = os.environ | {"PYTHONPATH": str(copy), "MICROSIM_CACHE": str(copy / "kernels")}
    command = [sys.executable, "-B", *arguments]
    return subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True, timeout=SECONDS)


def first_failure(copy):
    """The test that fails, or None. The checkout's pytest cache spares living the reference's lives again."""
    for stage in STAGES:
        done = python(copy, "-m", "pytest", "-xq", "-o", f"cache_dir={ROOT / '.pytest_cache'}", *stage)
        if done.returncode:
            named = re.search(r"^(?:FAILED|ERROR) (\S+)", done.stdout, re.MULTILINE)
            return named[1] if named else f"a crash, with exit code {done.returncode}"
    return None


def verdict(copy, file, old, new):
    path = copy / "microsim" / "engine" / file
    sound = path.read_text("utf-8")
    if sound.count(old) != 1:
        return "stale: its text must occur exactly once"
    path.write_text(sound.replace(old, new), encoding="utf-8")
    try:
        if python(copy, *COMPILE).returncode:
            return "broken: the kernel does not run with it"
        failure = first_failure(copy)
        return f"noticed by {failure}" if failure else SURVIVED
    except subprocess.TimeoutExpired:
        return "noticed by running too long"
    finally:
        path.write_text(sound, encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="of tests/mutation/mutants.py; all by default")
    parser.add_argument("--results", type=Path, default=ROOT / "out" / "mutants.json")
    parser.add_argument("--tests-pass", action="store_true", help="skip the first run, which has no fault")
    options = parser.parse_args()
    if unknown := set(options.names) - MUTANTS.keys():
        parser.error(f"no such mutant: {', '.join(sorted(unknown))}")
    names = options.names or list(MUTANTS)
    results = json.loads(options.results.read_text()) if options.results.exists() else {}
    options.results.parent.mkdir(parents=True, exist_ok=True)

    def unnoticed():
        return [name for name in names if not results.get(name, "").startswith("noticed")]

    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for part in ("microsim", "tests"):
            shutil.copytree(ROOT / part, copy / part, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        if unnoticed() and not options.tests_pass and (failure := first_failure(copy)):
            sys.exit(f"The tests fail without any fault: {failure}")
        for name in unnoticed():
            results[name] = verdict(copy, *MUTANTS[name])
            print(f"{name}: {results[name]}", flush=True)
            draft = options.results.with_suffix(".draft")
            draft.write_text(json.dumps(results, indent=1))
            draft.replace(options.results)
    print(f"{len(names) - len(unnoticed())} of {len(names)} noticed.", *unnoticed(), sep="\n  not noticed: ")
    sys.exit(bool(unnoticed()))


if __name__ == "__main__":
    main()

"""``python -m benchmarks [NAME ...]``: run benchmarks, and merge their cases into results.json."""

import argparse
import json
import multiprocessing
import os
import platform
import re
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from datetime import date
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

from benchmarks.harness import Case, run_module
from epicore.files import write_atomically

HERE = Path(__file__).parent
RESULTS = HERE / "results.json"
PACKAGES = "numpy scipy numba cyrk libroadrunner diffrax jax pycaputo jitcdde py-pde"


def machine() -> dict[str, Any]:
    """Describe the hardware and the versions."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    installed = {package.name.lower(): package.version for package in distributions()}
    return {
        "processor": model[1] if model else platform.processor(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "versions": {name: installed[name] for name in PACKAGES.split() if name in installed},
        "date": date.today().isoformat(),
    }


def show(case: Case) -> None:
    """Print a case."""
    print(f"{'met' if case.met else 'MISSED':7}{case.work}: {case.result} (target: {case.target})")
    for t in case.timings:
        first = "" if t.first is None else f"first {t.first:.3g} s"
        error = "" if t.error is None else f"error {t.error:.1e}"
        print(f"{'':9}{t.name:16}warm {f'{t.warm:.3g} s':12}{first:17}{error:15}{t.settings}")


def record(name: str, cases: list[Case]) -> None:
    """Replace one benchmark's cases, and keep those of the others."""
    kept = json.loads(RESULTS.read_text())["cases"] if RESULTS.exists() else {}
    kept = {id: case for id, case in kept.items() if case["benchmark"] != name}
    kept |= {case.id: {"benchmark": name, **asdict(case)} for case in cases}
    results = {"machine": machine(), "cases": dict(sorted(kept.items()))}
    write_atomically(RESULTS, json.dumps(results, indent=1, ensure_ascii=False) + "\n")


def main() -> int:
    """Run the benchmarks named, or all. A missed target is a result; only a crash is a failure."""
    known = sorted(path.stem for path in HERE.glob("*.py") if "\ndef run(" in path.read_text())
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}")
    parser.add_argument("--dry", action="store_true", help="leave results.json as it is")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(known):
        parser.error(f"no benchmark {', '.join(unknown)}; choose from {', '.join(known)}")
    status = 0
    for name in arguments.names or known:
        print(f"== {name}", flush=True)
        # A fresh interpreter for each, so that a first call is a first call.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            try:
                cases = process.submit(run_module, name).result()
            except Exception:
                traceback.print_exc()
                status = 1
                continue
        for case in cases:
            show(case)
        if not arguments.dry:
            record(name, cases)
    return status


if __name__ == "__main__":
    sys.exit(main())

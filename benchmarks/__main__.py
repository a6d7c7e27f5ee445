"""Run the benchmarks and print each ratio beside its target. Exits with 1 if one is missed.

python -m benchmarks                  the targets at their stated sizes
python -m benchmarks --large          also the growth with size, and the paper's scale
python -m benchmarks models texts     only these
"""

from __future__ import annotations

import argparse
import sys
from importlib import import_module

MODULES = (
    "measures",
    "people",
    "texts",
    "tables",
    "wiki",
    "models",
    "memory",
    "inference",
    "fit_rates",
    "scale",
)


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", usage=__doc__)
    parser.add_argument("modules", nargs="*", default=MODULES)
    parser.add_argument("--large", action="store_true")
    options = parser.parse_args()
    if unknown := set(options.modules) - set(MODULES):
        parser.error(f"there is no benchmark {unknown.pop()}; choose from {', '.join(MODULES)}")

    print("| work | measured | baseline | measured | ratio | target | verdict |")
    print("|---|--:|---|--:|--:|--:|---|")
    missed = False
    for name in options.modules:
        module = import_module(f"benchmarks.{name}")
        for part in ("run", "run_large")[: 1 + options.large]:
            for row in getattr(module, part, list)():
                print(row, flush=True)
                missed |= row.missed
    return int(missed)


sys.exit(main())

"""`make mutate`: which small changes to verdicts and sentences do the sentence tests miss?

    python -m tests.mutate [FILE ...] [--tests TEST_FILE ...]

mutmut works on a copy in build/mutation, and forks each mutant from a process that has run the
tests once. So a test that keeps its results with `functools.cache` does not compute them again.
mutmut leaves decorated functions alone, kernels and properties alike, and a module's constants.
"""

# ruff: noqa: T201

import argparse
import ast
import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "src/novelties"
WORK = ROOT / "build/mutation"

WORDING = (
    "analysis/analysis_result.py",
    "analysis/side_by_side.py",
    "inference/*/*_result.py",
    "inference/fitting/estimates.py",
    "inference/*/forecast_doubts.py",
    "measures/*.py",
    "paper/claims.py",
    "paper/outcome.py",
    "results/reading.py",
)

# These kinds of change either crash at once or alter only the spelling of a string.
SETTINGS = """\
[mutmut]
source_paths = src
disable_mutation_types =
    string
    argument
    assignment
pytest_add_cli_args =
    --assert=plain
    --tb=no
    -pno:cacheprovider
    -pno:hypothesispytest
also_copy = benchmarks
use_git_change_detection = false
"""


def mutant_patterns(path):
    """All of a file's mutants, but in a measure only those of functions that return words."""
    module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
    if path.parent.name != "measures":
        return [f"{module.removesuffix('.__init__')}.x*"]
    return [
        f"{module}.x*{node.name}__mutmut_*"
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.FunctionDef)
        and node.returns
        and {"str", "Section"} & {getattr(part, "id", None) for part in ast.walk(node.returns)}
        and node.name != "to_dict"
    ]


def stage(files, tests):
    shutil.rmtree(WORK, ignore_errors=True)
    for folder in ("src", "tests", "benchmarks"):
        shutil.copytree(ROOT / folder, WORK / folder)
    shutil.copy(ROOT / "pyproject.toml", WORK)
    settings = SETTINGS
    for key, paths in {"only_mutate": files, "pytest_add_cli_args_test_selection": tests}.items():
        settings += f"{key} =\n" + "".join(f"    {path.relative_to(ROOT)}\n" for path in paths)
    (WORK / "setup.cfg").write_text(settings + "    -mnot slow\n", "utf-8")


def report(files):
    from mutmut.mutation.diff_apply import get_diff_for_mutant
    from mutmut.stats import status_by_exit_code

    os.chdir(WORK)
    tallies = {}
    for path in (path.relative_to(ROOT) for path in files):
        codes = json.loads(Path(f"mutants/{path}.meta").read_text("utf-8"))["exit_code_by_key"]
        ran = {name: status_by_exit_code[code] for name, code in codes.items() if code is not None}
        tallies[path] = Counter(ran.values())
        for name in (name for name, status in ran.items() if status == "survived"):
            lines = get_diff_for_mutant(name, path=path).splitlines()[2:]
            print(name, *(f"  {s[0]} {s[1:].strip()}" for s in lines if s[0] in "+-"), sep="\n")
        untested = {name.split("__mutmut")[0] for name in ran if ran[name] == "no tests"}
        for function in sorted(untested):
            print(f"{function}: no test runs it")
    print()
    for name, tally in {**tallies, "all": sum(tallies.values(), Counter())}.items():
        print(f"{name}: " + ", ".join(f"{n} {status}" for status, n in tally.most_common()))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path, help="default: all that make sentences")
    parser.add_argument("--tests", nargs="*", type=Path, help="default: all test_*sentences*.py")
    given = parser.parse_args()
    files = given.files or [path for pattern in WORDING for path in sorted(PACKAGE.glob(pattern))]
    tests = given.tests or sorted(ROOT.glob("tests/**/test_*sentences*.py"))
    if missing := [str(path) for path in [*files, *tests] if not path.is_file()]:
        parser.error(f"no such file: {', '.join(missing)}")
    patterns = {path.resolve(): mutant_patterns(path.resolve()) for path in files}
    files = [path for path in patterns if patterns[path]]
    stage(files, [path.resolve() for path in tests])

    # A forked process has no threads, so the first run must not have started any.
    one_thread = dict.fromkeys(("NOVELTIES_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    names = [name for path in files for name in patterns[path]]
    with (WORK / "log").open("w") as log:
        command = [sys.executable, "-m", "mutmut", "run", "--max-children", "1", *names]
        done = subprocess.run(command, cwd=WORK, env=os.environ | one_thread, stdout=log)
    if done.returncode:
        sys.exit(f"mutmut failed. Its output is in {WORK / 'log'}.")
    report(files)


if __name__ == "__main__":
    main()

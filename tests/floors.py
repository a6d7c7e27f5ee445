"""Print the oldest release of each dependency that pyproject.toml allows, as pip takes them."""

import re
import sys
import tomllib
from pathlib import Path


def pinned(requirement):
    """`a>=1.2,<2; marker` becomes `a==1.2; marker`."""
    found = re.fullmatch(r"([\w.-]+)>=([\w.]+)[^;]*(;.*)?", requirement)
    if found is None:
        raise ValueError(f"{requirement} has no floor. Give it one with >=.")
    return f"{found[1]}=={found[2]}{found[3] or ''}"


if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    needed = (
        project["project"]["dependencies"] + project["project"]["optional-dependencies"]["dask"]
    )
    sys.stdout.writelines(pinned(requirement) + "\n" for requirement in needed)

import ast
import graphlib
from collections import Counter
from pathlib import Path

import pytest

import novelties as nv

SOURCE = Path(nv.__file__).parent

# A module imports only from its own package and from lower levels.
LEVELS = [
    "version errors progress",
    "support",
    "events",
    "plots storage",
    "results",
    "readers models measures",
    "analysis",
    "ensembles comparison",
    "inference",
    "report",
    "paper",
    "cli",
    "__main__",
]
LEVEL = {name: level for level, names in enumerate(LEVELS) for name in names.split()}

TREES = {
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__"): (
        ast.parse(path.read_text(encoding="utf-8"))
    )
    for path in SOURCE.rglob("*.py")
    if path != SOURCE / "__init__.py"
}


def imports(tree):
    """The package's modules that this code names: at the top, late, or only for typing."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, "relative imports would escape this test"
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield from {inner if inner in TREES else node.module} & TREES.keys()
        elif isinstance(node, ast.Import):
            yield from {alias.name for alias in node.names} & TREES.keys()


def circle(trees):
    try:
        graphlib.TopologicalSorter({name: set(imports(t)) for name, t in trees.items()}).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def test_imports_point_one_way():
    wrong = [
        f"{module} imports {name}"
        for module, tree in TREES.items()
        for name in imports(tree)
        if (own := module.split(".")[1]) != (other := name.split(".")[1])
        and LEVEL[other] >= LEVEL[own]
    ]
    assert wrong == []


def test_there_is_no_circle_not_even_for_typing():
    assert circle(TREES) is None
    typing_only = ast.parse("if TYPE_CHECKING:\n    from novelties.events import Events")
    assert "novelties.events" in circle(TREES | {"novelties.errors": typing_only})


@pytest.mark.parametrize(
    "names",
    [
        [module.rpartition(".")[2] for module in TREES if not module.startswith("novelties.cli")],
        [
            node.name
            for tree in TREES.values()
            for node in tree.body
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
        ],
    ],
    ids=["modules", "classes"],
)
def test_one_name_means_one_thing(names):
    assert [name for name, uses in Counter(names).items() if uses > 1] == []


def test_every_public_name_is_there_and_documented():
    assert [name for name in nv.__all__ if not getattr(nv, name).__doc__] == []
    assert (SOURCE / "py.typed").exists()

"""Imports point down the layers that docs/reference/architecture.md lists, those inside functions too."""

import ast
from collections import Counter

from tests.docs.pages import ROOT, quoted, rows, section

PACKAGE = ROOT / "wfopt_mdao"
LAYERS = [
    name.removesuffix(".py").strip("/")
    for row in rows(section("architecture.md", "Layers"))[1:]
    for name in quoted(row[0])
]


def imports():
    """Each import as its place, the importing layer, and the parts of the imported name."""
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_bytes())) if parts[1] in LAYERS else ():
            if isinstance(node, ast.Import | ast.ImportFrom):
                start = parts[: -node.level] if getattr(node, "level", 0) else ()
                start += tuple(node.module.split(".")) if getattr(node, "module", None) else ()
                for alias in node.names:
                    yield f"{'/'.join(parts)}.py:{node.lineno}", parts[1], (*start, *alias.name.split("."))


IMPORTS = list(imports())


def test_every_part_of_the_package_is_a_layer():
    parts = {path.relative_to(PACKAGE).with_suffix("").parts[0] for path in PACKAGE.rglob("*.py")}
    assert parts - {"__init__", "__main__"} == set(LAYERS)


def test_imports_point_down():
    """The package's top-level names stand above every layer."""
    ours = [(place, layer, name[1:2]) for place, layer, name in IMPORTS if name[0] == "wfopt_mdao"]
    allowed = {layer: {(each,) for each in (*LAYERS[k:], "__version__")} for k, layer in enumerate(LAYERS)}
    assert ours
    assert not [place for place, layer, name in ours if name not in allowed[layer]]


def test_the_physics_needs_no_openmdao():
    users = {layer for _, layer, name in IMPORTS if name[0] == "openmdao"}
    assert max(users, key=LAYERS.index) == "openmdao_private"


def test_a_class_name_finds_one_class():
    trees = [ast.parse(path.read_bytes()) for path in PACKAGE.rglob("*.py")]
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert names and not [name for name, count in names.items() if count > 1]

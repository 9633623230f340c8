"""The package keeps up with the C ABI."""

import doctest
import re
from pathlib import Path

import purlin

HEADER = Path(__file__).parents[2] / "include/purlin.h"

# Python gets all that each of these gives through the function beside it.
SUPERSEDED = {
    "purlin_context_create": "purlin_context_create_fortran",
    "purlin_dff_head": "purlin_scale",
    "purlin_dff_worker": "purlin_scale",
    "purlin_frequent_patterns": "purlin_frequent_patterns_by",
    "purlin_graph_context": "purlin_context_create_fortran",
    "purlin_graph_find_name": "purlin_graph_find_names",
    "purlin_graph_from_csr": "purlin_graph_from_csr_arrays",
    "purlin_graph_from_weighted_csr": "purlin_graph_from_csr_arrays",
    "purlin_graph_set_edge_labels": "purlin_graph_set_text_edge_labels",
    "purlin_graph_set_labels": "purlin_graph_set_text_labels",
    "purlin_result_lookup": "purlin_result_lookup_each",
}


def test_every_c_function_has_a_binding():
    declared = set(re.findall(r"^\w.*?(purlin_\w+)\(", HEADER.read_text(), re.MULTILINE))
    files = (path for path in Path(purlin.__file__).parent.glob("*.py") if path.name != "_abi.py")
    used = {name for path in files for name in re.findall(r'"(purlin_\w+)"', path.read_text())}
    assert used == declared - SUPERSEDED.keys()
    assert used >= set(SUPERSEDED.values())


def test_every_total_and_column_is_in_a_result():
    kinds = [kind for kind in vars(purlin).values() if isinstance(kind, type)]
    totals = {name for kind in kinds for name in getattr(kind, "__annotations__", ())}
    columns = {name for kind in kinds for name in getattr(kind, "columns", ())}
    for prefix, known in [("TOTAL", totals), ("COLUMN", columns | {"parent", "support"})]:
        declared = re.findall(rf"#define PURLIN_{prefix}_(\w+)", HEADER.read_text())
        assert declared and {name.lower() for name in declared} <= known


def test_the_opening_example_runs():
    assert doctest.testmod(purlin) == (0, 4)

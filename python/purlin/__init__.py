"""Graph kernels for MPI ranks and their threads.

>>> import purlin
>>> graph = purlin.Graph.from_edges([[1, 2], [2, 3], [1, 3], [3, 40]])
>>> graph.count_triangles()
1
>>> graph.cores().to_dict()
{1: 2, 2: 2, 3: 2, 40: 1}
"""

from purlin import _abi, _library
from purlin._blocks import DisjointSets, Ghosts, Truss
from purlin._context import Context
from purlin._errors import (
    ArgumentError,
    CancelledError,
    Error,
    FileError,
    InputError,
    InternalError,
    LimitError,
    MPIError,
    Note,
    OutOfMemoryError,
)
from purlin._graph import Graph
from purlin._mining import Aggregate, Pattern
from purlin._results import (
    Betweenness,
    Bfs,
    Clustering,
    Communities,
    Components,
    Cores,
    Decomposition,
    ForestFire,
    Groups,
    Grown,
    Growth,
    Influencers,
    Info,
    Originals,
    PageRank,
    Partition,
    Properties,
    Result,
    Scaled,
    Sssp,
    TouchedGroups,
    TrussEdges,
    VertexTriangles,
)
from purlin._stored import Csr, TableInfo

UNREACHED = _abi.PURLIN_UNREACHED
"""The depth and the parent of a vertex that a search did not reach."""

_version = _library.ask("purlin_version")
__version__ = f"{_version // 10000}.{_version // 100 % 100}.{_version % 100}"

__all__ = [
    "UNREACHED",
    "Aggregate",
    "ArgumentError",
    "Betweenness",
    "Bfs",
    "CancelledError",
    "Clustering",
    "Communities",
    "Components",
    "Context",
    "Cores",
    "Csr",
    "Decomposition",
    "DisjointSets",
    "Error",
    "FileError",
    "ForestFire",
    "Ghosts",
    "Graph",
    "Groups",
    "Grown",
    "Growth",
    "Influencers",
    "Info",
    "InputError",
    "InternalError",
    "LimitError",
    "MPIError",
    "Note",
    "Originals",
    "OutOfMemoryError",
    "PageRank",
    "Partition",
    "Pattern",
    "Properties",
    "Result",
    "Scaled",
    "Sssp",
    "TableInfo",
    "TouchedGroups",
    "Truss",
    "TrussEdges",
    "VertexTriangles",
]

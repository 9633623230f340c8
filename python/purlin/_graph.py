"""The graph, with all that can be done to it."""

from purlin._converters import Converters
from purlin._derived import Derived
from purlin._kernels import Kernels
from purlin._mining import Mining


class Graph(Converters, Derived, Kernels, Mining):
    """A simple graph that never changes, spread over the ranks of a context.

    `read`, `generate` and the `from_…` methods make one. Their `comm` is an mpi4py communicator or a
    `Context`, and by default this process alone. All methods but `table_info` are collective.
    """

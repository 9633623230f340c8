"""Times NetworKit's core decomposition of a METIS file. It runs in a Python that has NetworKit."""

import importlib
import sys
import time


def main() -> None:
    networkit = importlib.import_module("networkit")
    graph = networkit.readGraph(sys.argv[1], networkit.Format.METIS)
    start = time.perf_counter()
    cores = networkit.centrality.CoreDecomposition(graph).run()
    print(f"seconds {time.perf_counter() - start}\nmax_core {cores.maxCoreNumber()}")


if __name__ == "__main__":
    main()

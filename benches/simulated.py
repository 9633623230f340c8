"""Times first calls on a simulated machine with a core for each thread, and prints the speed-ups
over one core as a table for docs/performance.md.

    simulated.py --shapes 1x32,1x128 truss pagerank

A shape is RANKSxTHREADS, and the least time of the turns counts. cluster_clock.c models the ranks,
and src/parallel/simulation.rs the threads. Neither models contention for memory.
"""

import argparse
import os
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path

from graphs import Graphs
from programs import Purlin, Shape, print_row

CORES_A_NODE = 16
MESH = "geometric --degree 4"
MODELS = {
    "skewed": "kronecker --scale 22",
    "skewed21": "kronecker --scale 21",
    "skewed20": "kronecker --scale 20",
    "skewed18": "kronecker --scale 18",
    "weighted": "kronecker --scale 21 --weighted",
    "mesh": f"{MESH} --scale 23",
    "mesh22": f"{MESH} --scale 22",
    "mesh21": f"{MESH} --scale 21",
}
WORKS = {
    "read": "info skewed21.el",
    "read-mesh": "info mesh22.el",
    "bfs": "bfs skewed.purlin --parents --random-sources 1",
    "components": "components skewed.purlin",
    "components-mesh": "components mesh.purlin",
    "pagerank": "pagerank skewed.purlin --iterations 20",
    "pagerank-mesh": "pagerank mesh.purlin --iterations 20",
    "sssp": "sssp weighted.purlin --random-sources 1",
    "cores": "cores skewed.purlin",
    "cores-mesh": "cores mesh.purlin",
    "cdlp": "cdlp skewed20.purlin --iterations 10",
    "betweenness": "betweenness skewed20.purlin --random-sources 4",
    "triangles": "triangles skewed20.purlin",
    "triangles-mesh": "triangles mesh.purlin",
    "truss": "truss skewed18.purlin",
    "truss-mesh": "truss mesh21.purlin",
    "partition": "partition mesh21.purlin --parts 64",
    "scale": "scale skewed20.purlin --factor 2 -o {folder}/scaled.el",
}
# These run only if they are named.
FURTHER_WORKS = {
    "read-parquet": "info skewed21.parquet",
    "write": "pagerank skewed.purlin --iterations 1 -o {folder}/scores.txt",
    "bfs-mesh": "bfs mesh.purlin --parents --random-sources 1",
}


@dataclass(frozen=True)
class Simulator:
    graphs: Graphs
    clock: Path

    def file(self, name: str) -> Path:
        words = ["generate", *MODELS[Path(name).stem].split(), "-o"]
        return self.graphs.cached(
            name, lambda path: self.graphs.purlin.report(Shape(1, 2), *words, path)
        )

    def seconds(self, work: str, shape: Shape) -> float:
        words = (WORKS | FURTHER_WORKS)[work].split()
        verb, graph, *options = (word.format(folder=self.graphs.cache) for word in words)
        ranks_a_node = max(1, CORES_A_NODE // shape.threads)
        # Only the ranks get the clock: their launcher keeps real time.
        clocked = ["env", f"LD_PRELOAD={self.clock}", f"CLUSTER_RANKS_PER_NODE={ranks_a_node}"]
        report = self.graphs.purlin.report(shape, verb, self.file(graph), *options, under=clocked)
        phases = {"read": ["read"], "write": ["write"]}.get(work.split("-")[0])
        return float(sum(report["seconds"][phase] for phase in phases or ["prepare", "kernel"]))


def build_clock(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    source, clock = Path(__file__).with_name("cluster_clock.c"), folder.resolve() / "clock.so"
    flags = ["-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    compiler = os.environ.get("MPICC", "mpicc")
    subprocess.run([compiler, *flags, source, "-o", clock, "-ldl", "-lm"], check=True)
    return clock


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("works", nargs="*", help=" ".join(WORKS | FURTHER_WORKS))
    parser.add_argument("--purlin", type=Path, default=Path("target/release"))
    parser.add_argument("--cache", type=Path, default=Path("target/bench-graphs/simulated"))
    parser.add_argument("--shapes", default="1x32,1x128")
    parser.add_argument("--turns", type=int, default=2)
    args = parser.parse_args()
    os.environ["OMPI_MCA_mpi_yield_when_idle"] = "1"
    simulator = Simulator(Graphs(Purlin(args.purlin), args.cache, None), build_clock(args.cache))
    names = args.shapes.split(",")
    shapes = [Shape(*map(int, name.split("x"))) for name in ["1x1", *names]]
    print_row("Work", "One core (s)", *names)
    print_row(*["---"] * (2 + len(names)))
    speedups = []
    for work in args.works or WORKS:
        turns = [[simulator.seconds(work, shape) for shape in shapes] for _ in range(args.turns)]
        one, *others = map(min, zip(*turns))
        speedups.append([one / seconds for seconds in others])
        print_row(work, f"{one:.3g}", *(f"{speedup:.1f}" for speedup in speedups[-1]))
    means = map(statistics.geometric_mean, zip(*speedups))
    print_row("Geometric mean", "", *(f"{mean:.1f}" for mean in means))


if __name__ == "__main__":
    main()

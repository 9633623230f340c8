"""Makes the benchmark graphs, in each program's format, and keeps them in a folder."""

import functools
import gzip
import itertools
import random
import re
import struct
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from programs import THREADS, Purlin

PUBLIC = {
    "Slashdot": "soc-Slashdot0902.txt.gz",
    "NotreDame": "web-NotreDame.txt.gz",
    "HepPh": "cit-HepPh.txt.gz",
    "actor": "actor.dat.gz",
    "mdual": "mdual.graph",
    "citeseer": "../labelled/citeseer.el",
}
DRAWN = ["delaunay", "road", "road-shuffled", "ratings"]
"""Edge lists that are made elsewhere. docs/performance.md says what they hold."""
GRID_SIDE = 1000


def grid_edges() -> Iterator[tuple[int, int]]:
    for vertex in range(GRID_SIDE**2):
        if (vertex + 1) % GRID_SIDE:
            yield vertex, vertex + 1
        if vertex + GRID_SIDE < GRID_SIDE**2:
            yield vertex, vertex + GRID_SIDE


def cast_edges(path: Path) -> Iterator[tuple[int, int]]:
    """Each line is a film's cast, all of whom are joined."""
    with gzip.open(path, "rt") as films:
        for film in films:
            yield from itertools.combinations(sorted(set(map(int, film.split()))), 2)


def sources(degrees: "array[int]") -> Iterator[int]:
    """The vertex that each arc leaves."""
    for vertex, degree in enumerate(degrees):
        yield from itertools.repeat(vertex, degree)


@functools.cache
def degrees_in(sg: Path) -> "array[int]":
    with sg.open("rb") as file:
        _, _, vertices = struct.unpack("<?qq", file.read(17))
        offsets = array("q", file.read(8 * (vertices + 1)))
    return array("i", (end - start for start, end in itertools.pairwise(offsets)))


@dataclass(frozen=True)
class Graphs:
    purlin: Purlin
    cache: Path
    public: Path | None
    drawn: Path | None = None

    def has(self, name: str) -> bool:
        if name in DRAWN:
            return bool(self.drawn and (self.drawn / f"{name}.el").exists())
        return name not in PUBLIC or bool(self.public and (self.public / PUBLIC[name]).exists())

    def cached(self, name: str, make: Callable[[Path], object]) -> Path:
        path = self.cache / name
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            make(path)
        return path

    def sg(self, name: str) -> Path:
        """The graph from which every other form is made, so that all have the same ids."""
        return self.cached(f"{name}.sg", lambda path: self.make(name, path))

    def make(self, name: str, path: Path) -> None:
        if found := re.fullmatch(r"(kron|urand)(\d+)", name):
            model = {"kron": "kronecker", "urand": "uniform"}[found[1]]
            self.purlin.report(THREADS, "generate", model, "--scale", found[2], "-o", path)
            return
        if name == "geometric":
            self.purlin.report(THREADS, "generate", name, "--scale", 21, "--degree", 3, "-o", path)
            return
        source = (self.public or Path()) / PUBLIC.get(name, "")
        if name in DRAWN:
            source = (self.drawn or Path()) / f"{name}.el"
        if name in ("grid", "actor"):
            edges = grid_edges() if name == "grid" else cast_edges(source)
            source = self.cache / "drawn.el"
            with source.open("w") as text:
                text.writelines(f"{u} {v}\n" for u, v in edges)
        self.purlin.report(THREADS, "convert", source, "--undirected", "-o", path)

    def converted(self, name: str, extension: str) -> Path:
        return self.cached(
            f"{name}.{extension}",
            lambda path: self.purlin.report(THREADS, "convert", self.sg(name), "-o", path),
        )

    def weighted(self, name: str, extension: str = "wsg") -> Path:
        """With a seeded weight from 1 to 255 on each edge."""

        def make(path: Path) -> None:
            dice, text = random.Random(1), self.cache / "drawn.wel"
            with self.converted(name, "el").open() as edges, text.open("w") as weighted:
                weighted.writelines(f"{e[:-1]} {1 + int(255 * dice.random())}\n" for e in edges)
            self.purlin.report(THREADS, "convert", text, "-o", path)
            text.unlink()

        def convert(path: Path) -> None:
            self.purlin.report(THREADS, "convert", self.weighted(name), "--weighted", "-o", path)

        return self.cached(f"{name}-weighted.{extension}", make if extension == "wsg" else convert)

    def degrees(self, name: str) -> "array[int]":
        return degrees_in(self.sg(name))

    def neighbours(self, name: str, vertices: int) -> "array[int]":
        return array("i", self.sg(name).read_bytes()[17 + 8 * (vertices + 1) :])

    def source(self, name: str, turn: int) -> int:
        """A seeded vertex with several edges, so that it lies in a large component."""
        degrees, dice = self.degrees(name), random.Random(turn)
        while degrees[vertex := dice.randrange(len(degrees))] < 3:
            pass
        return vertex

    def degree_folder(self, name: str) -> Path:
        """AccTrussDecomposition's form: a file of degrees and a file of neighbours."""

        def make(folder: Path) -> None:
            degrees = self.degrees(name)
            neighbours = self.neighbours(name, len(degrees))
            folder.mkdir()
            header = array("i", [4, len(degrees), len(neighbours)])
            (folder / "b_degree.bin").write_bytes(header + degrees)
            (folder / "b_adj.bin").write_bytes(neighbours)

        return self.cached(f"{name}.degrees", make)

    def row_starts(self, name: str) -> Path:
        """GPOP's form: the two counts, where each row starts, and the neighbours, in 32 bits each."""

        def make(path: Path) -> None:
            degrees = self.degrees(name)
            neighbours = self.neighbours(name, len(degrees))
            starts = itertools.accumulate(degrees[:-1], initial=0)
            path.write_bytes(array("i", [len(degrees), len(neighbours), *starts]) + neighbours)

        return self.cached(f"{name}.starts", make)

    def sized_edges(self, name: str) -> Path:
        """The form of ESCAPE and GraphPi: the two counts, then each edge once."""

        def make(path: Path) -> None:
            degrees = self.degrees(name)
            edges = self.converted(name, "el").read_text()
            path.write_text(f"{len(degrees)} {sum(degrees) // 2}\n{edges}")

        return self.cached(f"{name}.sized", make)

    def split_arrays(self, name: str) -> Path:
        """GraphMiner's form: files of sizes, offsets and neighbours, with a common prefix."""

        def make(folder: Path) -> None:
            degrees, whole = self.degrees(name), self.sg(name).read_bytes()
            cut = 17 + 8 * (len(degrees) + 1)
            folder.mkdir()
            sizes = f"{len(degrees)} {sum(degrees)} 4 8 1 2 {max(degrees)} 0 0 0\n"
            (folder / "graph.meta.txt").write_text(sizes)
            (folder / "graph.vertex.bin").write_bytes(whole[17:cut])
            (folder / "graph.edge.bin").write_bytes(whole[cut:])

        return self.cached(f"{name}.arrays", make) / "graph"

    def worker_folder(self, name: str) -> Path:
        """DFF's form for two workers: the vertices, and each worker's arcs and their owners."""

        def make(folder: Path) -> None:
            degrees, workers = self.degrees(name), folder / name / f"{name}-2-partitions"
            workers.mkdir(parents=True)
            (folder / name / f"{name}.v").write_text("".join(f"{v}\n" for v in range(len(degrees))))
            self.purlin.report(
                THREADS, "partition", self.sg(name), "--parts", 2, "-o", folder / "parts"
            )
            owners = [1 + int(part) for part in (folder / "parts").read_text().split()]
            arcs = list(zip(sources(degrees), self.neighbours(name, len(degrees))))
            for worker in (1, 2):
                own = (f"{u} {v}\n" for u, v in arcs if owners[u] == worker)
                (workers / f"node{worker}.e").write_text("".join(own))
                (workers / f"node{worker}.p").write_text(
                    "".join(f"{v} {owner}\n" for v, owner in enumerate(owners))
                )

        return self.cached(f"{name}.workers", make)

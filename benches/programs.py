"""Runs Purlin and its peers at a given number of ranks and threads."""

import json
import os
import shlex
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

MPI_ENV = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}


def print_row(*cells: str) -> None:
    """A row of a Markdown table."""
    print("|", " | ".join(cells), "|", flush=True)


@dataclass(frozen=True)
class Shape:
    ranks: int
    threads: int

    def run(self, *words: object, **variables: str) -> str:
        """What a command prints on both streams."""
        return self.timed(*words, **variables)[1]

    def timed(self, *words: object, **variables: str) -> tuple[float, str]:
        """The wall time of the whole process, and what it prints."""
        launcher = [*shlex.split(os.environ.get("MPIRUN", "mpirun")), "-np", str(self.ranks)]
        command = [*(launcher if self.ranks > 1 else []), *map(str, words)]
        threads = dict.fromkeys(["OMP_NUM_THREADS", "PURLIN_NUM_THREADS"], str(self.threads))
        environment = os.environ | MPI_ENV | threads | variables
        start = time.perf_counter()
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise SystemExit(f"{shlex.join(command)} failed:\n{done.stderr}")
        return seconds, done.stdout + done.stderr


THREADS = Shape(ranks=1, threads=2)
RANKS = Shape(ranks=2, threads=1)
HEAD_AND_WORKERS = Shape(ranks=3, threads=1)


@dataclass(frozen=True)
class Purlin:
    folder: Path

    def report(self, shape: Shape, *words: object, under: Sequence[str] = ()) -> Any:
        """The command's summary. Each rank starts it `under` another command, if given one."""
        printed = shape.run(*under, self.folder / "purlin", *words, "--json")
        return json.JSONDecoder().raw_decode(printed)[0]

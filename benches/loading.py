"""Times the loading of one graph from several formats, and prints a table for docs/performance.md.

Without files, it converts a Kronecker graph to each. Given files must hold the same edges, and the
others are set against the first.
"""

import argparse
import statistics
from pathlib import Path

from programs import RANKS, THREADS, Purlin, print_row

EXTENSIONS = ["el", "csv", "parquet", "el.zst", "el.gz", "purlin"]


def converted(purlin: Purlin, folder: Path, scale: int) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    files = [folder / f"loading{scale}.{extension}" for extension in EXTENSIONS]
    purlin.report(THREADS, "generate", "kronecker", "--scale", scale, "-o", files[0])
    for file in files[1:]:
        purlin.report(THREADS, "convert", files[0], "-o", file)
    return files


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--purlin", type=Path, default=Path("target/release"))
    parser.add_argument("--cache", type=Path, default=Path("target/bench-graphs"))
    parser.add_argument("--scale", type=int, default=19)
    parser.add_argument("--turns", type=int, default=15)
    args = parser.parse_args()
    purlin = Purlin(args.purlin)
    files: list[Path] = args.files or converted(purlin, args.cache, args.scale)

    def ratios_at_each_shape() -> list[list[str]]:
        columns = []
        for shape in (THREADS, RANKS):
            turns = [
                [purlin.report(shape, "info", file)["seconds"]["read"] for file in files]
                for _ in range(args.turns)
            ]
            seconds = [statistics.median(times) for times in zip(*turns)]
            columns.append([f"{own:.3f} ({seconds[0] / own:.2f})" for own in seconds])
        return columns

    print_row("File", "2 threads: seconds (times as fast)", "2 ranks")
    print_row(*["---"] * 3)
    for file, *cells in zip(files, *ratios_at_each_shape()):
        print_row(f"`{file.name}`", *cells)


if __name__ == "__main__":
    main()

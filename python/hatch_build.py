"""Builds libpurlin for the wheel, with Cargo and the MPI of MPICC.

PURLIN_TARGET_DIR names Cargo's target folder, and PURLIN_CARGO_FLAGS holds further arguments for it.
PURLIN_FEATURES lists the Cargo features of the library.
"""

import hashlib
import os
import shlex
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def find(program: str, advice: str) -> str:
    folders = os.pathsep.join([os.environ.get("PATH", ""), os.path.expanduser("~/.cargo/bin")])
    found = shutil.which(program, path=folders)
    if found is None:
        raise SystemExit(f"Building Purlin needs {program}. {advice}")
    return found


def build_library(root: Path) -> Path:
    cargo = find("cargo", "Install Rust 1.89 or later: see https://rustup.rs")
    mpicc = find(
        os.environ.get("MPICC", "mpicc"),
        "Load or install an MPI (Debian: libopenmpi-dev libclang-dev), or name its wrapper in MPICC.",
    )
    shown = subprocess.run([mpicc, "-show"], capture_output=True, text=True, check=False).stdout
    # Cargo does not notice a change of MPI, so each has a folder of its own.
    usual = root / "target" / f"wheel-{hashlib.sha256(shown.encode()).hexdigest()[:8]}"
    target = Path(os.environ.get("PURLIN_TARGET_DIR", usual)).resolve()
    command = [cargo, "rustc", "--release", "--locked", "--lib", "--crate-type", "cdylib"]
    features = os.environ.get("PURLIN_FEATURES", "parquet,codecs,plots")
    command += ["--no-default-features", f"--features={features}"]
    command += ["--target-dir", str(target), *shlex.split(os.environ.get("PURLIN_CARGO_FLAGS", ""))]
    # These hold the run path of an MPI that lies outside the system's folders.
    linking = [f"-Clink-arg={word}" for word in shlex.split(shown) if word.startswith("-Wl,")]
    subprocess.run(
        [*command, "--", *linking], cwd=root, env=os.environ | {"MPICC": mpicc}, check=True
    )
    return target / "release" / "libpurlin.so"


class CargoHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        library = build_library(root)
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
        if version == "editable":
            # A process that has the old file loaded must not see it change.
            (root / "python/purlin/libpurlin.so").unlink(missing_ok=True)
            shutil.copy(library, root / "python/purlin")
        else:
            build_data["force_include"][str(library)] = "purlin/libpurlin.so"

"""Installs the peers from Debian and PyPI, and builds them and certify."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target/benchmark"
SOURCES = ROOT / "benches/peers"
CERTIFY = ROOT / "target/release/certify"
WITH_MPI = WORK / "mpi/release/certify"
PYTHON = WORK / "venv/bin/python"

DEBIAN = [
    "fflas-ffpack",
    "g++",
    "libclang-dev",
    "libgivaro-dev",
    "libm4ri-dev",
    "libm4rie-dev",
    "libopenblas-dev",
    "libopenmpi-dev",
    "linux-perf",
    "openmpi-bin",
    "pkg-config",
    "time",
]
PYPI = ["python-flint==0.9.0", "matplotlib"]

# The libraries of each C++ peer, as pkg-config names them.
LIBRARIES = {
    "fflas": ["openblas", "givaro"],
    "fflas_charpoly": ["openblas", "givaro", "gmpxx"],
    "m4ri": ["m4ri"],
    "m4rie": ["m4rie", "m4ri"],
}

Word = str | int | Path


class BenchmarkError(Exception):
    """A tool failed, or two answers differ."""


def run(
    *command: Word, env: Mapping[str, str] | None = None, output: Path | None = None
) -> str:
    """Returns what the command prints, unless that goes to `output`."""
    words = [str(word) for word in command]
    with open(output or os.devnull, "wb") as file:
        try:
            done = subprocess.run(
                words,
                cwd=ROOT,
                env={**os.environ, **(env or {})},
                stdout=file if output else subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
                check=False,
            )
        except OSError as error:
            raise BenchmarkError(f"cannot run {words[0]}: {error}") from error
    if done.returncode != 0:
        raise BenchmarkError(f"{shlex.join(words)} failed:\n{done.stderr}")
    return (done.stdout or "").strip()


def debian_version(package: str) -> str:
    """The upstream version of an installed package, and otherwise nothing."""
    layout = "${db:Status-Status} ${source:Upstream-Version}"
    try:
        status, _, version = run("dpkg-query", "-Wf", layout, package).partition(" ")
    except BenchmarkError:
        return ""
    return version if status == "installed" else ""


def install() -> None:
    if missing := [package for package in DEBIAN if not debian_version(package)]:
        if not shutil.which("apt-get"):
            raise BenchmarkError(f"the peers need Debian's {' '.join(missing)}")
        print(f"installing {' '.join(missing)}", file=sys.stderr)
        as_root = [] if os.geteuid() == 0 else ["sudo"]
        run(*as_root, "apt-get", "update")
        run(*as_root, "apt-get", "install", "--yes", *missing)
    if not PYTHON.exists():
        run(sys.executable, "-m", "venv", WORK / "venv")
    run(PYTHON, "-m", "pip", "install", *PYPI)


def build() -> None:
    print("building", file=sys.stderr)
    run("cargo", "build", "--release", "--locked", "--target-dir", ROOT / "target")
    for peer, libraries in LIBRARIES.items():
        flags = run("pkg-config", "--cflags", "--libs", *libraries).split()
        source, program = SOURCES / f"{peer}.cpp", WORK / peer
        run("g++", "-O3", "-march=native", "-DNDEBUG", source, "-o", program, *flags)


def build_with_mpi() -> None:
    flags: list[Word] = ["--features", "mpi", "--target-dir", WITH_MPI.parent.parent]
    run("cargo", "build", "--release", "--locked", *flags)

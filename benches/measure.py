"""Runs certify and the peers, in turns, and takes medians."""

import json
import os
import re
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import median

from tools import (
    CERTIFY,
    PYTHON,
    SOURCES,
    WORK,
    BenchmarkError,
    Word,
    debian_version,
    run,
)

# A case that has taken this many seconds stops after its third round.
PATIENCE = 20

# OpenBLAS's kernels for x86, with the processor flag that each needs.
BLAS_KERNELS = {"Haswell": "avx2", "Zen": "avx2", "SkylakeX": "avx512bw"}

# Symbols of the digest, and those that show that the rounds have begun.
DIGEST = re.compile(r"digest|kt128|k12|keccak|sha3")
ROUNDS = re.compile(r"sweep|protocol|transcript|merlin")


@dataclass
class Sample:
    seconds: float
    megabytes: float = 0
    answer: str = ""


Job = Callable[[], Sample]


def agree(case: str, *answers: object) -> None:
    texts = {str(answer) for answer in answers}
    if len(texts) != 1:
        shortened = sorted(text[:40] for text in texts)
        raise BenchmarkError(f"{case}: the answers differ: {shortened}")


def system_fact(path: str, key: str) -> str:
    found = re.search(rf"^{key}\s*[:=]\s*(.*)", Path(path).read_text(), re.MULTILINE)
    return found[1].strip('"') if found else ""


class Bench:
    def __init__(self, folder: Path, runs: int, small: bool) -> None:
        self.folder, self.runs, self.small = folder, runs, small
        self.proof = folder / "last.proof"

    def size(self, full: int) -> int:
        return full // 10 if self.small else full

    def interleave(
        self, case: str, *jobs: Job, most: int | None = None
    ) -> list[Sample]:
        """For each job, its median time, its largest memory and its one answer."""
        print(case, file=sys.stderr)
        rounds: list[list[Sample]] = []
        deadline = time.monotonic() + PATIENCE
        for _ in range(min(self.runs, most or self.runs)):
            rounds.append([job() for job in jobs])
            if len(rounds) >= 3 and time.monotonic() > deadline:
                break
        summaries = []
        for samples in zip(*rounds, strict=True):
            agree(case, *(sample.answer for sample in samples))
            seconds = median(sample.seconds for sample in samples)
            megabytes = max(sample.megabytes for sample in samples)
            summaries.append(Sample(seconds, megabytes, samples[0].answer))
        return summaries

    def certify(
        self, *words: Word, threads: int = 1, to: Path | None = None, kernel: str = ""
    ) -> Sample:
        """Times a whole process. GNU time starts it, or its peak would include ours."""
        memory = self.folder / "memory.txt"
        command = [CERTIFY, *words, "--quiet", "--threads", str(threads)]
        env = {"CERTIFY_KERNEL": kernel} if kernel else {}
        start = time.perf_counter()
        printed = run(
            "/usr/bin/time", "-f%M", "-o", memory, *command, env=env, output=to
        )
        seconds = time.perf_counter() - start
        return Sample(seconds, int(memory.read_text()) * 1024 / 1e6, printed)

    def prove(
        self, matrix: Path, *flags: Word, threads: int = 1, kernel: str = ""
    ) -> Job:
        return lambda: self.certify(
            "prove", matrix, *flags, threads=threads, to=self.proof, kernel=kernel
        )

    def verify(self, matrix: Path, threads: int = 1) -> Job:
        """Checks the last proof. The answer is the proved value, or a list's length."""

        def job() -> Sample:
            words: list[Word] = ["verify", "--json", matrix, self.proof]
            sample = self.certify(*words, threads=threads)
            value = json.loads(sample.answer)["value"]
            sample.answer = str(len(value) if isinstance(value, list) else value)
            return sample

        return job

    def uniform(self, n: int, q: int, *flags: Word) -> Path:
        """A matrix over the field of order q, which the next such call replaces."""
        draft = self.folder / "draft.bin"
        draft.unlink(missing_ok=True)
        shape: list[Word] = ["--rows", n, "--cols", n]
        run(CERTIFY, "random", *shape, "--field", q, *flags, "-o", draft)
        return draft

    def random(self, n: int, q: int, rank: int | None = None) -> Path:
        """A matrix of the given rank, or else a uniform one among the invertible."""
        path, seed = self.folder / f"random-{n}-{q}-{rank or 'full'}.bin", 0
        while not path.exists():
            seed += 1
            flags = ["--rank", str(rank)] if rank else []
            draft = self.uniform(n, q, "--seed", seed, *flags)
            # Over a larger field a singular matrix is too rare to look for.
            if not rank and q <= 256:
                self.prove(draft)()
                if self.verify(draft)().answer == "0":
                    continue
            draft.rename(path)
        return path

    def fflas(
        self, matrix: Path, threads: int = 1, kernel: str = "", program: str = "fflas"
    ) -> Job:
        env = {
            "OPENBLAS_NUM_THREADS": str(threads),
            "OPENBLAS_CORETYPE": kernel or self.blas_kernel,
        }
        return lambda: reported(run(WORK / program, matrix, env=env))

    def m4ri(self, matrix: Path) -> Job:
        env = {"OMP_NUM_THREADS": "1"}
        return lambda: reported(run(WORK / "m4ri", matrix, env=env))

    def m4rie(self, matrix: Path) -> Job:
        env = {"OMP_NUM_THREADS": "1"}
        return lambda: reported(run(WORK / "m4rie", matrix, env=env))

    def flint(self, matrix: Path, claim: str = "det") -> Job:
        return lambda: reported(run(PYTHON, SOURCES / "flint_peer.py", matrix, claim))

    @cached_property
    def blas_kernel(self) -> str:
        """The fastest here. Left alone, OpenBLAS may take a new processor for an old."""
        flags = system_fact("/proc/cpuinfo", "flags").split()
        kernels = [kernel for kernel, flag in BLAS_KERNELS.items() if flag in flags]
        # OpenBLAS chooses for itself when it does not know the name.
        kernels.append("automatic")
        matrix = self.random(self.size(2000), 131071)
        jobs = [self.fflas(matrix, kernel=kernel) for kernel in kernels]
        samples = self.interleave("choosing OpenBLAS's kernel", *jobs)
        return min(zip((sample.seconds for sample in samples), kernels, strict=True))[1]

    def phases(self, *words: Word) -> tuple[float, float] | None:
        """The parts of `prove` that are digest and rounds, if perf may sample it."""
        data = self.folder / "perf.data"
        record: list[Word] = [
            "perf",
            "record",
            "-e",
            "cpu-clock",
            "-F",
            9999,
            "-o",
            data,
        ]
        prove: list[Word] = [CERTIFY, "prove", *words, "--quiet", "--threads", 1]
        try:
            run(*record, *prove, output=self.proof)
            symbols = run("perf", "script", "-i", data, "-F", "ip,sym").splitlines()
        except BenchmarkError as error:
            print(f"no profile of prove: {error}", file=sys.stderr)
            return None
        # The rounds share their kernels with the elimination, but come after it.
        rounds = [at for at, symbol in enumerate(symbols) if ROUNDS.search(symbol)]
        if not rounds:
            print("no profile of prove: no sample shows the rounds", file=sys.stderr)
            return None
        digest = sum(bool(DIGEST.search(symbol)) for symbol in symbols[: rounds[0]])
        return digest / len(symbols), 1 - rounds[0] / len(symbols)

    def setting(self) -> dict[str, str]:
        def cpu(key: str) -> str:
            return system_fact("/proc/cpuinfo", key)

        flags = cpu("flags").split()
        vectors = [f for f in ("avx2", "avx512_vnni", "avx512ifma") if f in flags]
        memory = int(system_fact("/proc/meminfo", "MemTotal").split()[0]) / 2**20
        flint = "import flint; print(flint.__FLINT_VERSION__, flint.__version__)"
        library, binding = run(PYTHON, "-c", flint).split()
        return {
            "Processor": f"{cpu('model name')} (family {cpu('cpu family')},"
            f" model {cpu('model')}) with {', '.join(vectors) or 'no AVX2'}",
            "Machine": f"{os.cpu_count()} cores, {memory:.0f} GiB,"
            f" {'virtual, ' if 'hypervisor' in flags else ''}"
            f"{system_fact('/etc/os-release', 'PRETTY_NAME')}",
            "Compilers": f"rustc {run('rustc', '-V').split()[1]},"
            f" g++ {run('g++', '-dumpfullversion')}",
            "Peers": f"FFLAS-FFPACK {debian_version('fflas-ffpack')},"
            f" OpenBLAS {debian_version('libopenblas-dev')},"
            f" M4RI {debian_version('libm4ri-dev')},"
            f" M4RIE {debian_version('libm4rie-dev')},"
            f" FLINT {library} (python-flint {binding})",
            "Our kernel": os.environ.get("CERTIFY_KERNEL", "automatic"),
            "OpenBLAS's kernel": self.blas_kernel,
            "Runs": str(self.runs),
        }


def reported(line: str) -> Sample:
    """A peer prints its own time and its answer."""
    seconds, answer = line.split()
    return Sample(float(seconds), answer=answer)

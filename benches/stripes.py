"""Matrices on disk and on several ranks, and the model of them against measurements."""

import os
import shutil
import subprocess
import time
from pathlib import Path

from groups import P, title
from measure import Bench, Job, Sample, agree, system_fact
from results import Count, Limit, Ratio, Results
from stripe_model import Job as Model
from tools import CERTIFY, WITH_MPI, BenchmarkError, Word, build_with_mpi, run

CAP = 256 << 20
KILLED_AT = 0.7
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe"]
OVER_TCP = ["--mca", "pml", "ob1", "--mca", "btl", "tcp,self"]
LOOPBACK = ["--mca", "btl_tcp_if_include", "lo"]


def timed(bench: Bench, launcher: list[Word], *command: Word) -> Sample:
    """The memory is that of the largest process, and the answer the proof itself."""
    memory = bench.folder / "memory.txt"
    memory.unlink(missing_ok=True)
    measured: list[Word] = ["/usr/bin/time", "-f%M", "-a", "-o", memory, *command]
    start = time.perf_counter()
    run(*launcher, *measured, "--quiet", "--threads", 1, "-o", bench.proof)
    seconds = time.perf_counter() - start
    megabytes = max(map(int, memory.read_text().split())) * 1024 / 1e6
    return Sample(seconds, megabytes, bench.proof.read_bytes().hex())


def one_core() -> list[Word]:
    """So that the thread that reads ahead takes its time from the one that computes."""
    return ["taskset", "-c", min(os.sched_getaffinity(0))]


def on_ranks(bench: Bench, ranks: int, *flags: Word, via: list[str]) -> Job:
    launcher: list[Word] = [*MPIRUN, *via, "-n", ranks]
    return lambda: timed(bench, launcher, WITH_MPI, "prove", "--mpi", *flags)


def targets(bench: Bench, results: Results, folder: Path) -> None:
    n = bench.size(16000)
    case, matrix = title(P, n), bench.random(n, P)
    capped: list[Word] = [CERTIFY, "prove", matrix, "--memory", CAP]
    capped += ["--work-dir", folder]
    whole_runs: list[float] = []

    def in_memory() -> Sample:
        return timed(bench, one_core(), CERTIFY, "prove", matrix)

    def on_disk() -> Sample:
        sample = timed(bench, one_core(), *capped)
        whole_runs.append(sample.seconds)
        return sample

    def resumed() -> Sample:
        words = [*one_core(), *capped, "--quiet", "--threads", 1, "-o", bench.proof]
        try:
            patience = KILLED_AT * whole_runs[-1]
            subprocess.run(list(map(str, words)), timeout=patience, check=True)
        except subprocess.TimeoutExpired:
            return timed(bench, one_core(), *capped)
        raise BenchmarkError(f"{case}: the run ended before it could be killed")

    jobs = in_memory, on_disk, resumed, on_ranks(bench, 2, matrix, via=[])
    memory, disk, rest, ranks = samples = bench.interleave(f"stripes, {case}", *jobs)
    agree(case, *(sample.answer for sample in samples))
    bench.verify(matrix)()
    alone, name = ("our det in memory", memory.seconds), f"{case}, `--memory 256M`"
    results.yardsticks += [
        Ratio(name, disk.seconds, *alone, 1.4, 1.1),
        Ratio(
            f"{name}, resumed after a kill at 70%",
            *(rest.seconds, "the whole run", disk.seconds, 0.6, 0.35),
        ),
        Ratio(f"{case}, two ranks", ranks.seconds, *alone, 0.65, 0.55),
    ]
    peak, share = (
        max(disk.megabytes, rest.megabytes),
        ranks.megabytes / memory.megabytes,
    )
    results.limits += [
        Limit(f"Memory of prove, {name}", peak, "MB", CAP / 1e6),
        Limit(f"Memory of each of two ranks, {case}", share, "of one process's", 0.65),
    ]


def loopback_bytes() -> int:
    return int(system_fact("/proc/net/dev", r"\s*lo").split()[0])


def counts(bench: Bench, results: Results, folder: Path) -> None:
    n = bench.size(8000)
    matrix, height = bench.random(n, P), max(bench.size(256), 64)
    flags: list[Word] = [matrix, "--stripe-rows", height]
    in_folder: list[Word] = [*flags, "--work-dir", folder]

    # A shell's counters take in those of the children that it has waited for.
    counting: list[Word] = ["sh", "-c", '"$@" && cat /proc/$$/io', "sh"]
    printed = run(*counting, CERTIFY, "prove", *in_folder, "-o", bench.proof)
    moved = dict(line.split(": ") for line in printed.splitlines())
    model, case = Model(n, 1, height, True), f"n = {n}, h = {height}"
    for what, key, computed in [
        ("read", "rchar", model.read_bytes()),
        ("written", "wchar", model.written_bytes()),
    ]:
        name = f"MB {what}, {case}, one process with a folder"
        results.counts.append(Count(name, computed / 1e6, int(moved[key]) / 1e6))

    for ranks, has_folder in [(2, False), (4, False), (2, True), (4, True)]:
        before, own = loopback_bytes(), in_folder if has_folder else flags
        on_ranks(bench, ranks, *own, via=OVER_TCP + LOOPBACK)()
        sent = (ranks - 1) * Model(n, ranks, height, has_folder).broadcast_bytes()
        name = f"MB over TCP, {case}, {ranks} ranks{' with a folder' * has_folder}"
        results.counts.append(
            Count(name, sent / 1e6, (loopback_bytes() - before) / 1e6)
        )

    one, two, kept = bench.interleave(
        f"the model's time, {case}",
        lambda: timed(bench, one_core(), CERTIFY, "prove", *flags),
        on_ranks(bench, 2, *flags, via=[]),
        on_ranks(bench, 2, *in_folder, via=[]),
    )
    if (shares := bench.phases(*flags)) is None:
        raise BenchmarkError("the model needs perf, to tell the rounds from the rest")
    rounds = shares[1] * one.seconds
    rate = Model(n, 1, height).eliminating_seconds(1, float("inf")) / (
        one.seconds - rounds
    )
    for sample, has_folder in [(two, False), (kept, True)]:
        seconds = Model(n, 2, height, has_folder).eliminating_seconds(rate, 1e10)
        name = f"Seconds, {case}, 2 ranks{' with a folder' * has_folder}"
        results.counts.append(Count(name, seconds + rounds, sample.seconds))
    results.rates = {"core": rate, "rounds": rounds / n**2}


def stripes(bench: Bench, results: Results) -> None:
    """a cap on memory, a kill and two ranks at n = 16000; the model of a cluster"""
    build_with_mpi()
    folder = bench.folder / "work"
    shutil.rmtree(folder, ignore_errors=True)
    targets(bench, results, folder)
    counts(bench, results, folder)

"""The black-box determinant and the characteristic polynomial."""

import json
import re
import subprocess
from pathlib import Path
from statistics import median

import matrices
from groups import P, cost, title, unit
from measure import Bench, Job, Sample, agree
from results import Limit, Ratio, Results
from tools import CERTIFY, run

ENTRIES_A_ROW = 10


def checking(
    bench: Bench, results: Results, case: str, matrix: Path, like: Path
) -> Sample:
    """Times `verify` of the last proof, and of a determinant of `like` by elimination."""
    usual = bench.folder / "usual.proof"
    modulus = ["--modulus", str(P)] if like.suffix == ".sms" else []
    run(CERTIFY, "prove", like, *modulus, "--method", "elimination", "-o", usual)
    jobs: list[Job] = [
        bench.verify(matrix),
        lambda: bench.certify("verify", like, usual),
    ]
    ours, theirs = bench.interleave(f"verify, {case}", *jobs)
    name = "our verify of a det by elimination"
    results.yardsticks.append(
        Ratio(f"verify, {case}", ours.seconds, name, theirs.seconds, 2)
    )
    return ours


def black_box(bench: Bench, results: Results) -> None:
    n, (yardstick, unit_name) = bench.size(100_000), unit(bench)
    case = f"black-box, {title(P, n)}, {ENTRIES_A_ROW} entries a row"
    matrix = matrices.scattered(bench.folder / "scattered.sms", n, ENTRIES_A_ROW, n, P)
    flags = ["--modulus", str(P), "--method", "black-box"]
    prove, theirs = bench.interleave(case, bench.prove(matrix, *flags), yardstick)
    results.yardsticks.append(
        Ratio(case, prove.seconds, unit_name, theirs.seconds, 150, 60)
    )
    results.limits.append(
        Limit(f"Memory of prove, {case}", prove.megabytes, "MB", 1000)
    )
    # A band with as many entries is a matrix of that size that elimination can do.
    band = matrices.scattered(bench.folder / "band.sms", n, ENTRIES_A_ROW, 16, P)
    results.costs.append(
        cost(bench, case, prove, checking(bench, results, case, matrix, band))
    )


def charpoly(
    bench: Bench,
    results: Results,
    case: str,
    matrix: Path,
    peer: tuple[str, Job],
    targets: tuple[float, float],
) -> None:
    prove, theirs = bench.interleave(
        case, bench.prove(matrix, "--claim", "charpoly"), peer[1]
    )
    verdict = json.loads(run(CERTIFY, "verify", "--json", matrix, bench.proof))
    agree(case, ",".join(verdict["value"]), theirs.answer)
    results.peers.append(Ratio(case, prove.seconds, peer[0], theirs.seconds, *targets))
    results.costs.append(
        cost(bench, case, prove, checking(bench, results, case, matrix, matrix))
    )


def share_of_proving(bench: Bench, matrix: Path) -> float:
    """By the command's own report."""
    words = [
        CERTIFY,
        "prove",
        matrix,
        "--claim",
        "charpoly",
        "--threads",
        1,
        "-o",
        bench.proof,
    ]
    remarks = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, check=True
    )
    computing, proving = map(float, re.findall(r"([\d.]+) s\b", remarks.stderr)[-2:])
    return proving / (computing + proving)


def polynomials(bench: Bench, results: Results) -> None:
    """a black-box determinant at n = 100000, and characteristic polynomials"""
    n = bench.size(4000)
    matrix = bench.random(n, P)
    peer = "FFLAS-FFPACK", bench.fflas(matrix, program="fflas_charpoly")
    charpoly(bench, results, f"charpoly, {title(P, n)}", matrix, peer, (0.8, 0.45))

    n = bench.size(500)
    case = f"charpoly, integers 0 and 1, n = {n}"
    matrix = matrices.short_entries(bench.folder / "bits.bin", n, 1, least=0)
    charpoly(
        bench,
        results,
        case,
        matrix,
        ("FLINT", bench.flint(matrix, "charpoly")),
        (1, 0.4),
    )
    share = median(share_of_proving(bench, matrix) for _ in range(bench.runs))
    results.limits.append(
        Limit(f"Proving apart from computing, {case}", 100 * share, "% of both", None)
    )
    black_box(bench, results)

"""The cases, with their targets."""

import matrices
from matrices import chessboard, complete_graph
from measure import Bench, Job, Sample, agree
from results import Cost, Limit, Ratio, Results
from tools import CERTIFY, run

P = 131071
SPARSE_P = 42013
PRIME_NAMES = {2**31 - 1: "2^31 − 1", 2**61 - 1: "2^61 − 1"}

# The modulus, n, threads, a cap on our instruction set, the peer, the target and the aim.
DENSE = [
    (P, 4000, 1, "", "FFLAS-FFPACK", 0.5, 0.4),
    (P, 4000, 2, "", "FFLAS-FFPACK", 0.7, 0.5),
    (P, 4000, 1, "avx2", "FFLAS-FFPACK", 0.85, 0.7),
    (65521, 4000, 1, "", "FFLAS-FFPACK", 0.6, 0.4),
    (251, 4000, 1, "", "FFLAS-FFPACK", 0.8, 0.5),
    (3, 4000, 1, "", "FFLAS-FFPACK", 0.8, 0.5),
    (2, 16000, 1, "", "M4RI", 0.55, 0.3),
    (2, 32000, 1, "", "M4RI", 0.35, 0.2),
    (2**31 - 1, 2000, 1, "", "FLINT", 0.6, 0.3),
    (2**61 - 1, 2000, 1, "", "FLINT", 0.6, 0.3),
]

# The usual name, the graph, the degree, the known shape and rank, and the target.
BOUNDARIES = [
    ("mk11.b4", complete_graph(11), 4, (10395, 17325), 10143, 1),
    ("ch7-6.b4", chessboard(7, 6), 4, (15120, 12600), 8989, 2),
    ("mk12.b4", complete_graph(12), 4, (62370, 51975), 39535, 15),
    ("ch7-7.b5", chessboard(7, 7), 5, (35280, 52920), 29448, 25),
]


def title(p: int, n: int, threads: int = 1) -> str:
    suffix = f", {threads} threads" if threads > 1 else ""
    return f"p = {PRIME_NAMES.get(p, p)}, n = {n}{suffix}"


def cost(bench: Bench, case: str, prove: Sample, verify: Sample) -> Cost:
    proving, size = (prove.seconds, prove.megabytes), bench.proof.stat().st_size
    return Cost(case, *proving, verify.seconds, verify.megabytes, size)


def unit(bench: Bench) -> tuple[Job, str]:
    """The yardstick of a case that has no peer, and its name."""
    n = bench.size(4000)
    return bench.fflas(bench.random(n, P)), f"FFLAS-FFPACK, {title(P, n)}"


def dense_cost(bench: Bench, n: int, most: int | None = None) -> Cost:
    case, matrix = title(P, n), bench.random(n, P)
    jobs = bench.prove(matrix), bench.verify(matrix)
    return cost(bench, case, *bench.interleave(case, *jobs, most=most))


def dense(bench: Bench, results: Results) -> None:
    """determinants modulo primes of every size"""
    for p, n, threads, kernel, name, target, aim in DENSE:
        case, matrix = title(p, bench.size(n), threads), bench.random(bench.size(n), p)
        case += f", certify held to {kernel.upper()}" if kernel else ""
        peers = {"M4RI": bench.m4ri(matrix), "FLINT": bench.flint(matrix)}
        peer = peers.get(name) or bench.fflas(matrix, threads)
        prove = bench.prove(matrix, threads=threads, kernel=kernel)
        ours, theirs = bench.interleave(case, prove, peer)
        agree(case, bench.verify(matrix)().answer, theirs.answer)
        results.peers.append(
            Ratio(case, ours.seconds, name, theirs.seconds, target, aim)
        )
    n = bench.size(1000)
    smallest = dense_cost(bench, n)
    size = Limit(
        f"Proof size, {smallest.case}", smallest.proof_bytes / n, "bytes a row", 42
    )
    results.limits.append(size)
    results.costs += [smallest, dense_cost(bench, bench.size(2000))]


def large(bench: Bench, results: Results) -> None:
    """proving, verifying and memory at n = 10000"""
    n = bench.size(10000)
    case, matrix = title(P, n), bench.random(n, P)
    prove, theirs = bench.interleave(case, bench.prove(matrix), bench.fflas(matrix))
    checks = bench.verify(matrix), bench.verify(matrix, threads=2)
    one, two = bench.interleave(f"verify, {case}", *checks)
    agree(case, one.answer, two.answer, theirs.answer)
    peer = "FFLAS-FFPACK", theirs.seconds
    results.peers += [
        Ratio(case, prove.seconds, *peer, 0.8, 0.5),
        Ratio(f"verify, {case}", one.seconds, *peer, 0.02, 0.01),
    ]
    results.costs.append(cost(bench, case, prove, one))
    per_entry, speedup = prove.megabytes * 1e6 / n**2, one.seconds / two.seconds
    results.limits += [
        Limit(f"Memory of prove, {case}", per_entry, "bytes an entry", 5.5),
        Limit(f"Memory of verify, {case}", max(one.megabytes, two.megabytes), "MB", 64),
        Limit(
            f"Gain of verify from a second thread, {case}", speedup, "times", 1.5, True
        ),
    ]
    if (shares := bench.phases(matrix)) is not None:
        results.limits.append(
            Limit(f"Digest and rounds, {case}", 100 * sum(shares), "% of prove", 5)
        )


def huge(bench: Bench, results: Results) -> None:
    """n = 50000, once: needs 13 GB of memory and 10 GB of disk"""
    once = dense_cost(bench, bench.size(50000), most=1)
    results.costs.append(once)
    results.limits.append(
        Limit(f"Memory of verify, {once.case}", once.verify_megabytes, "MB", 64)
    )


def claims(bench: Bench, results: Results) -> None:
    """ranks and profiles against a determinant, and low rank against full"""
    n = bench.size(4000)
    cases = [
        ("rank", 3000, "det", 1.25),
        ("row-profile", 3000, "det", 1.25),
        ("column-profile", 3000, "det", 1.25),
        ("rank-profile-matrix", 3000, "det", 1.25),
        ("rank", 400, "rank", 0.4),
    ]
    for claim, full_size_rank, other, target in cases:
        rank = bench.size(full_size_rank)
        case, matrix = f"{claim}, {title(P, n)}, rank {rank}", bench.random(n, P, rank)
        yardstick = bench.prove(bench.random(n, P), "--claim", other)
        theirs, ours = bench.interleave(
            case, yardstick, bench.prove(matrix, "--claim", claim)
        )
        agree(case, bench.verify(matrix)().answer, rank)
        name = f"our {other} at full rank"
        results.yardsticks.append(
            Ratio(case, ours.seconds, name, theirs.seconds, target)
        )


def integers(bench: Bench, results: Results) -> None:
    """determinants over the integers"""
    n, order, few = bench.size(1000), bench.size(2000), bench.size(200)
    short = matrices.short_entries(bench.folder / "short.bin", n, 99)
    trefethen = matrices.trefethen(bench.folder / "trefethen.sms", order)
    long = matrices.long_entries(bench.folder / "long.sms", few, 1000)
    for case, matrix, target, aim in [
        (f"integers in [−99, 99], n = {n}", short, 0.5, 0.2),
        (f"integers, Trefethen's, n = {order}", trefethen, 1, None),
        (f"integers of 1000 bits, n = {few}", long, 1, None),
    ]:
        jobs = bench.prove(matrix), bench.verify(matrix), bench.flint(matrix)
        prove, verify, theirs = bench.interleave(case, *jobs)
        agree(case, verify.answer, theirs.answer)
        results.peers.append(
            Ratio(case, prove.seconds, "FLINT", theirs.seconds, target, aim)
        )
        results.costs.append(cost(bench, case, prove, verify))


def sparse(bench: Bench, results: Results) -> None:
    """ranks of boundary matrices, and a tridiagonal determinant"""
    matrix = bench.folder / "sparse.sms"
    prove_flags = ["--modulus", str(SPARSE_P), "--claim"]
    yardstick, unit_name = unit(bench)
    for name, graph, degree, shape, rank, target in BOUNDARIES[
        : 2 if bench.small else None
    ]:
        case = f"rank of {name}, {shape[0]} × {shape[1]}"
        agree(case, matrices.boundary(matrix, graph, degree), shape)
        jobs = bench.prove(matrix, *prove_flags, "rank"), bench.verify(matrix)
        prove, verify, theirs = bench.interleave(case, *jobs, yardstick)
        agree(case, verify.answer, rank)
        results.yardsticks.append(
            Ratio(case, prove.seconds, unit_name, theirs.seconds, target)
        )
        results.costs.append(cost(bench, case, prove, verify))
    memory = max(row.prove_megabytes for row in results.costs)
    seconds = max(row.verify_seconds for row in results.costs)
    results.limits += [
        Limit("Memory of prove, the worst boundary matrix", memory, "MB", 2000),
        Limit("Time of verify, the worst boundary matrix", seconds, "s", 1),
    ]

    n = bench.size(1_000_000)
    case, determinant = (
        f"tridiagonal, {title(SPARSE_P, n)}",
        matrices.tridiagonal(matrix, n, SPARSE_P),
    )
    jobs = bench.prove(matrix, *prove_flags, "det"), bench.verify(matrix)
    prove, verify, theirs = bench.interleave(case, *jobs, yardstick)
    agree(case, verify.answer, determinant)
    results.costs.append(cost(bench, case, prove, verify))
    results.yardsticks.append(
        Ratio(f"verify, {case}", verify.seconds, unit_name, theirs.seconds, 1.5)
    )
    results.limits += [
        Limit(f"Time of both, {case}", prove.seconds + verify.seconds, "s", 10),
        Limit(f"Memory of verify, {case}", verify.megabytes, "MB", 200),
    ]


def text(bench: Bench, results: Results) -> None:
    """the rate of reading text"""
    n = bench.size(2000)
    exact = matrices.short_entries(bench.folder / "exact.bin", n, 99_999)
    for domain, binary in [(f"modulo {P}", bench.random(n, P)), ("over Q", exact)]:
        bench.prove(binary, "--claim", "rank")()
        rank = bench.verify(binary)().answer
        for name, suffix in [("MatrixMarket", "mtx"), ("SMS", "sms"), ("CSV", "csv")]:
            case = f"Rate of verify on {name} text, {domain}"
            matrix = bench.folder / f"text.{suffix}"
            matrix.unlink(missing_ok=True)
            run(CERTIFY, "convert", binary, matrix)
            (verify,) = bench.interleave(case, bench.verify(matrix))
            agree(case, verify.answer, rank)
            rate = matrix.stat().st_size / 1e6 / verify.seconds
            results.limits.append(Limit(case, rate, "MB/s", 100, at_least=True))

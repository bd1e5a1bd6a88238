"""Integer matrices for the benchmark, each written from its definition."""

import struct
from collections.abc import Iterable, Iterator
from itertools import combinations, count, islice, product, starmap
from math import dist, isqrt
from pathlib import Path
from random import Random

# A row's non-zero entries, by column.
Row = dict[int, int]
Edge = tuple[int, int]


def write_sms(path: Path, shape: tuple[int, int], rows: Iterable[Row]) -> Path:
    with path.open("w") as file:
        file.write(f"{shape[0]} {shape[1]} M\n")
        for i, row in enumerate(rows, 1):
            file.writelines(f"{i} {j + 1} {row[j]}\n" for j in sorted(row) if row[j])
        file.write("0 0 0\n")
    return path


def short_entries(path: Path, n: int, bound: int, least: int | None = None) -> Path:
    """Uniform from `least`, or else -bound, up to `bound`, as matrix.bin."""
    code = "b" if bound < 128 else "i"
    header = struct.pack("<8sIIQQ32x", b"CERTMAT", 1, struct.calcsize(code), n, n)
    entries = Random(n).choices(
        range(-bound if least is None else least, bound + 1), k=n * n
    )
    path.write_bytes(header + struct.pack(f"<{n * n}{code}", *entries))
    return path


def long_entries(path: Path, n: int, bits: int) -> Path:
    draw, bound = Random(n).randrange, 2**bits
    rows = ({j: draw(1 - bound, bound) for j in range(n)} for _ in range(n))
    return write_sms(path, (n, n), rows)


def trefethen(path: Path, n: int) -> Path:
    """The primes down the diagonal, and 1 where |i - j| is a power of two."""
    primes = (p for p in count(2) if all(p % d for d in range(2, isqrt(p) + 1)))
    offsets = [sign * 2**k for k in range(n.bit_length()) for sign in (-1, 1)]
    rows = (
        {i: prime} | {i + offset: 1 for offset in offsets if 0 <= i + offset < n}
        for i, prime in enumerate(islice(primes, n))
    )
    return write_sms(path, (n, n), rows)


def scattered(path: Path, n: int, per_row: int, band: int, p: int) -> Path:
    """A diagonal, and the other entries of each row at random within `band` after it."""
    random = Random(n)

    def row(i: int) -> Row:
        offsets = [0, *random.sample(range(1, band), per_row - 1)]
        return {(i + offset) % n: random.randrange(1, p) for offset in offsets}

    return write_sms(path, (n, n), map(row, range(n)))


def tridiagonal(path: Path, n: int, p: int) -> int:
    """Writes one with random non-zero entries. Returns its determinant modulo p."""
    random = Random(n)
    below, on, above = (random.choices(range(1, p), k=n) for _ in range(3))
    bands = ({i - 1: below[i], i: on[i], i + 1: above[i]} for i in range(n))
    rows = ({j: x for j, x in band.items() if 0 <= j < n} for band in bands)
    write_sms(path, (n, n), rows)
    before, minor = 0, 1
    for i in range(n):
        before, minor = minor, (on[i] * minor - below[i] * above[i - 1] * before) % p
    return minor


def complete_graph(vertices: int) -> list[Edge]:
    return list(combinations(range(vertices), 2))


def chessboard(ranks: int, files: int) -> list[Edge]:
    """A square joins its rank to its file, so peaceful rooks are a matching."""
    return list(product(range(ranks), range(ranks, ranks + files)))


def matchings(edges: list[Edge], size: int) -> Iterator[tuple[Edge, ...]]:
    """In lexicographic order."""
    if size == 0:
        yield ()
        return
    for at, edge in enumerate(edges):
        free = [e for e in edges[at + 1 :] if e[0] not in edge and e[1] not in edge]
        yield from ((edge, *rest) for rest in matchings(free, size - 1))


def boundary(path: Path, graph: list[Edge], degree: int) -> tuple[int, int]:
    """Writes a boundary map of the complex of a graph's matchings. Returns its shape.

    The row of a matching of `degree` + 1 edges has (-1)^k at the one without edge k.
    """
    columns = {face: j for j, face in enumerate(matchings(graph, degree))}
    rows = [
        {
            columns[tuple(e for e in cell if e != edge)]: (-1) ** k
            for k, edge in enumerate(cell)
        }
        for cell in matchings(graph, degree + 1)
    ]
    shape = len(rows), len(columns)
    write_sms(path, shape, rows)
    return shape


def grid_laplacian(path: Path, side: int, shift: int = 0) -> tuple[int, int]:
    """Writes that of a square grid, plus `shift` on the diagonal. Returns its shape."""

    def row(y: int, x: int) -> Row:
        around = (y - 1, x), (y, x - 1), (y, x + 1), (y + 1, x)
        edges = {v * side + u: -1 for v, u in around if 0 <= v < side and 0 <= u < side}
        return edges | {y * side + x: len(edges) + shift}

    shape = side**2, side**2
    write_sms(path, shape, starmap(row, product(range(side), repeat=2)))
    return shape


def rips(path: Path, size: int) -> tuple[int, int]:
    """Writes the boundary map of the triangles on random points. Returns its shape.

    The points lie in a cube. Rows are the edges from the longest down, and columns the
    triangles by increasing diameter, so the rank profile matrix is the barcode.
    """
    draw = Random(1).random
    points = [(draw(), draw(), draw()) for _ in range(size)]
    edges = sorted(complete_graph(size), key=lambda e: dist(*(points[v] for v in e)))
    rows: dict[Edge, Row] = {}
    triangles = 0
    # A triangle appears with its last edge.
    for a, b in edges:
        rows[a, b] = {}
        for c in range(size):
            u, v, w = sorted((a, b, c))
            sides = (v, w), (u, w), (u, v)
            if all(side in rows for side in sides):
                for k, side in enumerate(sides):
                    rows[side][triangles] = (-1) ** k
                triangles += 1
    shape = len(edges), triangles
    write_sms(path, shape, reversed(rows.values()))
    return shape

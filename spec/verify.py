#!/usr/bin/env python3
"""Check a certify proof with the standard library of Python 3.9 or later.

    python3 verify.py MATRIX... PROOF

A matrix is a matrix.bin or SMS text; `certify convert` writes both. The exit status
is 0 for an accepted proof, 1 for a rejected one, and 2 if it could not be checked.
Each part of this file follows the page of the specification that it names.
"""

from __future__ import annotations

import base64
import hashlib
import math
import re
import struct
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from operator import mul
from pathlib import Path
from typing import Callable, NamedTuple, Union

Number = Union[int, Fraction]
Indices = Sequence[int]
Vector = list[int]
Block = dict[int, Vector]  # A vector that is left out is zero.
Checks = list[Callable[..., None]]  # Each is called with the reduced matrices.

MAX_HEIGHT = 2**29
MAX_DETERMINANT_BITS = 2**20  # Python's gcd and decimal output take quadratic time.


class RejectedError(Exception):
    """The proof is rejected, for the reason that the specification names."""


class CannotCheckError(Exception):
    """The proof is neither accepted nor rejected."""


def require(condition: bool, reason: str) -> None:
    if not condition:
        raise RejectedError(reason)


def little(value: int, size: int) -> bytes:
    return value.to_bytes(size, "little")


def is_prime(n: int) -> bool:
    """Miller-Rabin, on bases that make it exact below 2^64."""
    bases = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
    if n < 2 or any(n % a == 0 for a in bases):
        return n in bases
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    chains = ([pow(a, (n - 1) >> twos << i, n) for i in range(twos)] for a in bases)
    return all(chain[0] == 1 or n - 1 in chain for chain in chains)


def residue(x: Number, p: int) -> int:
    return x.numerator * pow(x.denominator, -1, p) % p


# Keccak (FIPS 202), KT128 (digest.md) and Merlin (transcript.md)


def keccak_tables() -> tuple[list[int], list[tuple[int, int, int]]]:
    """The round constants, and each word's source, destination and rotation."""
    constants, register = [0] * 24, 1
    for i in range(24 * 7):
        constants[i // 7] |= (register & 1) << (2 ** (i % 7) - 1)
        register = (register << 1) ^ (0x171 if register & 0x80 else 0)
    moves, x, y = [(0, 0, 0)], 1, 0
    for t in range(24):
        source, x, y = x + 5 * y, y, (2 * x + 3 * y) % 5
        moves.append((source, x + 5 * y, (t + 1) * (t + 2) // 2 % 64))
    return constants, moves


ROUND_CONSTANTS, MOVES = keccak_tables()
CHI = [(i, i - i % 5 + (i + 1) % 5, i - i % 5 + (i + 2) % 5) for i in range(25)]


def keccak(state: bytes | bytearray, rounds: int) -> bytearray:
    a, b, mask = list(struct.unpack("<25Q", state)), [0] * 25, 2**64 - 1
    for constant in ROUND_CONSTANTS[-rounds:]:
        c = [a[x] ^ a[x + 5] ^ a[x + 10] ^ a[x + 15] ^ a[x + 20] for x in range(5)]
        d = [c[x - 1] ^ (c[x - 4] << 1 & mask | c[x - 4] >> 63) for x in range(5)] * 5
        for source, destination, turn in MOVES:
            word = a[source] ^ d[source]
            b[destination] = word << turn & mask | word >> (64 - turn)
        a = [b[i] ^ (~b[j] & b[k]) for i, j, k in CHI]
        a[0] ^= constant
    return bytearray(struct.pack("<25Q", *a))


def turboshake(message: bytes, domain: int) -> bytes:
    padded = bytearray(message + bytes([domain]) + bytes(-(len(message) + 1) % 168))
    padded[-1] ^= 0x80
    state = bytearray(200)
    for at in range(0, len(padded), 168):
        block = int.from_bytes(padded[at : at + 168], "little")
        state = keccak(little(int.from_bytes(state, "little") ^ block, 200), 12)
    return bytes(state[:32])


def kt128(message: bytes) -> bytes:
    s = message + b"\0"
    first, *rest = (s[at : at + 8192] for at in range(0, len(s), 8192))
    if not rest:
        return turboshake(first, 0x07)
    leaves = b"".join(turboshake(chunk, 0x0B) for chunk in rest)
    q = len(rest).to_bytes(8, "big").lstrip(b"\0")
    return turboshake(first + little(3, 8) + leaves + q + bytes([len(q), 255, 255]), 6)


class Merlin:
    def __init__(self, label: bytes) -> None:
        start = bytes.fromhex("01a801000160") + b"STROBEv1.0.2"
        self.state = keccak(start.ljust(200, b"\0"), 24)
        self.pos = self.begin = 0
        self.operate(0x12, b"Merlin v1.0")
        self.append("dom-sep", label)

    def permute(self) -> None:
        self.state[self.pos] ^= self.begin
        self.state[self.pos + 1] ^= 0x04
        self.state[167] ^= 0x80
        self.state = keccak(self.state, 24)
        self.pos = self.begin = 0

    def operate(self, flags: int, data: bytes) -> None:
        old, self.begin = self.begin, self.pos + 1
        for byte in bytes([old, flags]) + data:
            self.state[self.pos] ^= byte
            self.pos += 1
            if self.pos == 166:
                self.permute()

    def append(self, label: str, message: bytes) -> None:
        self.operate(0x12, label.encode() + little(len(message), 4))
        self.operate(0x02, message)

    def challenge(self, label: str, size: int = 32) -> bytes:
        """Squeezing starts at position 0, so under 166 bytes need no permutation."""
        self.operate(0x12, label.encode() + little(size, 4))
        self.operate(0x07, b"")
        if self.pos:
            self.permute()
        output, self.state[:size], self.pos = self.state[:size], bytes(size), size
        return bytes(output)


def unpack(data: bytes, width: int) -> Iterator[int]:
    """Integers of `width` bits, eight at a time, with zeros for missing bits."""
    for at in range(0, len(data), width):
        eight = int.from_bytes(data[at : at + width], "little")
        yield from (eight >> (i * width) & ((1 << width) - 1) for i in range(8))


def uniform(seed: bytes, bound: int) -> Iterator[int]:
    """The endless integers below `bound` that a seed gives."""
    width = (bound - 1).bit_length()
    done, size = 0, 8 * width
    while True:
        fresh = hashlib.shake_128(seed).digest(size)[done:]
        yield from (x for x in unpack(fresh, width) if x < bound)
        done, size = size, 2 * size


# Matrices (matrix.md) and their digests (digest.md)


class Matrix(NamedTuple):
    """A matrix as it was read. Nothing is allocated by its shape."""

    modulus: int
    m: int
    n: int
    rows: dict[int, dict[int, Number]]


def parse_bin(data: bytes) -> Matrix:
    if len(data) < 64:
        raise ValueError("the header is cut short")
    version, w, m, n, p = struct.unpack_from("<IIQQQ", data, 8)
    if version != 1 or w not in (1, 2, 4, 8) or any(data[40:64]):
        raise ValueError("the header is not that of matrix.bin version 1")
    if p and not is_prime(p):
        raise ValueError(f"the modulus {p} is not a prime")
    if len(data) != 64 + m * n * w:
        raise ValueError(f"expected {64 + m * n * w} bytes, found {len(data)}")
    rows: dict[int, dict[int, Number]] = defaultdict(dict)
    for index, at in enumerate(range(64, len(data), w)):
        value = int.from_bytes(data[at : at + w], "little", signed=not p)
        if p and value >= p:
            raise ValueError(f"byte {at}: the entry {value} is not below {p}")
        if value:
            rows[index // n][index % n] = value
    return Matrix(p, m, n, rows)


def parse_sms(data: bytes) -> Matrix:
    lines = enumerate((b" ".join(line.split()) for line in data.splitlines()), 1)
    first = next((line for _, line in lines if line and line[:1] != b"#"), b"")
    header = re.fullmatch(rb"(\d{1,20}) (\d{1,20}) [MR]", first)
    if not header:
        raise ValueError("neither matrix.bin nor SMS text; use `certify convert`")
    m, n = int(header[1]), int(header[2])
    rows: dict[int, dict[int, Number]] = defaultdict(dict)
    for at, line in lines:
        if line == b"0 0 0":
            if any(rest for _, rest in lines):
                raise ValueError(f"line {at}: there is more after `0 0 0`")
            return Matrix(0, m, n, rows)
        if entry := re.fullmatch(rb"(\d+) (\d+) ([-+]?\d+)(?:/0*([1-9]\d*))?", line):
            i, j, a, b = map(int, entry.groups(b"1"))
            if not (1 <= i <= m and 1 <= j <= n):
                raise ValueError(f"line {at}: the entry is outside {m} x {n}")
            if j - 1 in rows[i - 1]:
                raise ValueError(f"line {at}: a second entry at ({i}, {j})")
            rows[i - 1][j - 1] = a if b == 1 else Fraction(a, b)
        elif line:
            raise ValueError(f"line {at}: expected `row column value`")
    raise ValueError("the last line, `0 0 0`, is missing")


class Reduced(NamedTuple):
    """A matrix over F_p: its width, and the non-zero entries of each row by column."""

    n: int
    rows: list[dict[int, int]]

    def transpose(self) -> Reduced:
        columns: list[dict[int, int]] = [{} for _ in range(self.n)]
        for i, row in enumerate(self.rows):
            for j, value in row.items():
                columns[j][i] = value
        return Reduced(len(self.rows), columns)


def reduce(a: Matrix, p: int) -> Reduced:
    rows = (a.rows.get(i, {}).items() for i in range(a.m))
    return Reduced(a.n, [{j: x for j, v in r if (x := residue(v, p))} for r in rows])


def entries(a: Matrix) -> Iterator[Number]:
    return (value for row in a.rows.values() for value in row.values())


def height(a: Matrix) -> int:
    total = a.m * a.n.bit_length()
    for row in (a.rows.get(i, {}).values() for i in range(a.m)):
        total += max((v.numerator.bit_length() for v in row), default=0)
        total += math.lcm(*{v.denominator for v in row}).bit_length()
    return total


def encode_integer(x: int) -> bytes:
    size = (x.bit_length() + 7) // 8
    head, output = 2 * size + (x < 0), bytearray()
    while head >= 0x80:
        output.append(head & 0x7F | 0x80)
        head >>= 7
    return bytes([*output, head]) + little(abs(x), size)


def encode_row(given: dict[int, Number], n: int, p: int) -> bytes:
    row = {j: x for j, v in sorted(given.items()) if (x := residue(v, p) if p else v)}
    c, w = len(row), ((p - 1).bit_length() + 7) // 8

    def value(x: Number) -> bytes:
        if p:
            return b"" if p == 2 else little(int(x), w)
        return encode_integer(x.numerator) + encode_integer(x.denominator)

    if p == 2:
        sparse = 4 + 4 * c < (n + 7) // 8
    else:
        sparse = 4 + c * (4 + w) < n * w if p else 4 + 4 * c < 3 * (n - c)
    if sparse:
        pairs = (little(j, 4) + value(x) for j, x in row.items())
        return b"\1" + little(c, 4) + b"".join(pairs)
    if p == 2:
        return b"\0" + little(sum(1 << j for j in row), (n + 7) // 8)
    return b"\0" + b"".join(value(row.get(j, 0)) for j in range(n))


def digest(a: Matrix, p: int) -> bytes:
    outer = hashlib.sha3_256(b"certify matrix 1" + struct.pack("<QQQ", p, a.m, a.n))
    for start in range(0, a.m, 16):
        group = (a.rows.get(i, {}) for i in range(start, min(start + 16, a.m)))
        outer.update(kt128(b"".join(encode_row(row, a.n, p) for row in group)))
    return outer.digest()


# The statement (README.md, proof.md)


class Reader:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def take(self, size: int) -> bytes:
        require(self.at + size <= len(self.data), "truncated")
        self.at += size
        return self.data[self.at - size : self.at]

    def unsigned(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def packed(self, count: int, bound: int, form: str = "list") -> list[int]:
        width = max(1, (bound - 1).bit_length())
        stream = unpack(self.take((count * width + 7) // 8), width)
        values = list(islice(stream, count))
        require(all(x < bound for x in values), "range")
        require(not any(stream), "padding")
        require(form != "increasing" or values == sorted(set(values)), "order")
        require(form != "distinct" or len(set(values)) == count, "repeat")
        return values

    def integer(self) -> int:
        head = 0
        for shift in range(0, 35, 7):
            byte = self.unsigned(1)
            head |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        require(byte < 0x80, "number")
        return self.unsigned(head // 2) * (-1 if head % 2 else 1)

    def number(self) -> Fraction:
        start, a, b = self.at, self.integer(), self.integer()
        canonical = encode_integer(a) + encode_integer(b)
        require(b > 0 and self.data[start : self.at] == canonical, "number")
        if max(a.bit_length(), b.bit_length()) > MAX_DETERMINANT_BITS:
            raise CannotCheckError(f"a determinant of over {MAX_DETERMINANT_BITS} bits")
        value = Fraction(a, b)
        require(value.denominator == b, "number")
        return value


MAGIC = b"\x89CERT\r\n\n"
KINDS = {  # The name, the number of matrices, and the options.
    1: ("det", 1, (0, 1)),
    2: ("rank", 1, (0, 1)),
    3: ("rank-at-least", 1, (0,)),
    4: ("rank-at-most", 1, (0,)),
    5: ("row-profile", 1, (0, 1)),
    6: ("column-profile", 1, (0, 1)),
    7: ("rank-profile-matrix", 1, (0, 1)),
    8: ("generic", 1, (0,)),
    9: ("ldup", 1, (0,)),
    10: ("product", 3, (0,)),
    11: ("triangular", 2, (0, 2, 4, 6)),
}


class Statement:
    def __init__(self, reader: Reader) -> None:
        require(reader.take(8) == MAGIC, "magic")
        require(reader.unsigned(4) == 1, "version")
        code, self.options, self.p = struct.unpack("<BBQ", reader.take(10))
        require(self.p == 0 or is_prime(self.p), "modulus")
        self.kind, count, options = KINDS.get(code, ("", 0, ()))
        require(self.options in options, "unknown-claim")
        needs_prime = self.options == 1 or self.kind == "ldup"
        require(self.p != 0 or not needs_prime, "unknown-claim")
        self.domain = f"GF({self.p})" if self.p else "Q"
        self.shapes: list[tuple[int, int]] = []
        self.digests: list[bytes] = []
        for _ in range(count):
            self.shapes.append((reader.unsigned(8), reader.unsigned(8)))
            self.digests.append(reader.take(32))
            require(max(self.shapes[-1]) <= 2**26, "dimension")
        (m, n), last = self.shapes[0], self.shapes[-1][1]
        others = {"product": [(n, last), (m, last)], "triangular": [(m, n)]}
        require(self.shapes[1:] == others.get(self.kind, []), "shape")
        require(m == n or self.kind not in ("det", "ldup"), "shape")
        self.read_value(reader, m, n)

    def read_value(self, reader: Reader, m: int, n: int) -> None:
        self.det: Number = 0
        self.r = n  # The number of pivots of `ldup` and of a non-zero `det`.
        self.rows: list[int] = []
        self.columns: list[int] = []
        if self.kind == "det":
            self.det = reader.packed(1, self.p)[0] if self.p else reader.number()
        elif self.kind == "ldup":
            self.columns = reader.packed(n, n, "distinct")
            self.diagonal = reader.packed(n, self.p)
        elif len(self.shapes) == 1:
            self.r = reader.unsigned(8)
            require(self.r <= min(m, n) or self.kind == "rank-at-most", "shape")
        if self.kind in ("row-profile", "rank-profile-matrix"):
            self.rows = reader.packed(self.r, m, "increasing")
        if self.kind == "column-profile":
            self.columns = reader.packed(self.r, n, "increasing")
        if self.kind == "rank-profile-matrix":
            self.columns = reader.packed(self.r, n, "distinct")

    def claim(self) -> str:
        if self.kind == "product":
            return self.kind
        if self.kind == "triangular":
            side = "left" if self.options & 2 else "right"
            return f"triangular {side} {'upper' if self.options & 4 else 'lower'}"
        value: object = {
            "det": self.det,
            "row-profile": self.rows,
            "column-profile": self.columns,
            "rank-profile-matrix": [[i, j] for i, j in zip(self.rows, self.columns)],
        }.get(self.kind, self.r)
        if self.kind == "ldup":
            value = f'{{"columns":{self.columns},"diagonal":{self.diagonal}}}'
        return f"{self.kind} = {str(value).replace(' ', '')}"

    def heading(self) -> str:
        text = f"Claim: {self.claim()}\nDomain: {self.domain}\n"
        for (m, n), name in zip(self.shapes, self.digests):
            text += f"Matrix: {m} x {n}\nDigest: {name.hex()}\n"
        return text


# The protocols (protocols.md). Each replays its messages, and returns its checks for
# later. A draw whose size only the stated shape bounds is kept as a seed until then.


class Channel:
    """The transcript and the arithmetic of a proof modulo one prime."""

    def __init__(self, reader: Reader, merlin: Merlin, p: int) -> None:
        self.reader, self.merlin, self.p = reader, merlin, p
        self.k = next(k for k in range(1, 131) if p**k >= 2**130)
        self.zero = [0] * self.k

    def step(self, name: str) -> None:
        self.merlin.append("step", name.encode())

    def send(self, label: str, count: int, bound: int, form: str = "list") -> list[int]:
        start = self.reader.at
        values = self.reader.packed(count, bound, form)
        self.merlin.append(label, self.reader.data[start : self.reader.at])
        return values

    def send_vectors(self, label: str, count: int) -> list[Vector]:
        values = self.send(label, count * self.k, self.p)
        return [values[t * self.k : (t + 1) * self.k] for t in range(count)]

    def expand(self, seed: bytes, indices: Iterable[int]) -> Block:
        stream = uniform(seed, self.p)
        return {i: list(islice(stream, self.k)) for i in indices}

    def draw(self, label: str, count: int) -> list[Vector]:
        return list(self.expand(self.merlin.challenge(label), range(count)).values())

    def combine(self, weights: Iterable[int], vectors: Iterable[Vector]) -> Vector:
        """The weighted sum of the vectors, lane by lane."""
        weights = list(weights)
        lanes = zip(*vectors)
        return [sum(map(mul, weights, lane)) % self.p for lane in lanes] or self.zero

    def times(self, a: Reduced, v: Block) -> Block:
        return {
            i: self.combine(row.values(), [v.get(j, self.zero) for j in row])
            for i, row in enumerate(a.rows)
        }

    def outer(self, u: Block, v: Block) -> list[Vector]:
        """The sum of the outer products of u[t] and v[t], over the t in u."""
        left, right = zip(*u.values()), list(zip(*(v[t] for t in u)))
        return [[sum(map(mul, x, y)) % self.p for y in right] for x in left]

    def annihilates(self, a: Reduced, v: Block) -> bool:
        return not any(map(any, self.times(a, v).values()))


def transposed(checks: Checks) -> Checks:
    """The same checks, made on the transposes of the matrices."""

    def check(*matrices: Reduced) -> None:
        for inner in checks:
            inner(*(a.transpose() for a in matrices))

    return [check]


def invertible(diagonal: Indices) -> Checks:
    return [lambda *_: require(all(diagonal), "zero-diagonal")]


def sign(permutation: Indices) -> int:
    order, result = list(permutation), 1
    for i in range(len(order)):
        while (j := order[i]) != i:
            order[i], order[j], result = order[j], j, -result
    return result


def determinant(p: int, det: int, rows: Indices, cols: Indices, d: Indices) -> Checks:
    product = sign(rows) * sign(cols) % p
    for pivot in d:
        product = product * pivot % p
    return [lambda _: require(product == det, "determinant")]


def kernel(c: Channel, n: int) -> Checks:
    """The vector is checked as a block of one lane."""
    v = {j: [x] for j, x in enumerate(c.send("kernel", n, c.p))}

    def check(a: Reduced) -> None:
        require(any(map(any, v.values())), "zero-vector")
        require(c.annihilates(a, v), "kernel")

    return [check]


def independence(c: Channel, rows: Indices, columns: Indices) -> Checks:
    c.step("independence")
    seed = c.merlin.challenge("b")
    w = dict(zip(columns, c.send_vectors("w", len(columns))))

    def check(a: Reduced) -> None:
        image = c.times(a, w)
        require({i: image[i] for i in rows} == c.expand(seed, rows), "independence")

    return [check]


def span(c: Channel, columns: Indices) -> Checks:
    c.step("span")
    seed = c.merlin.challenge("v")
    sent = dict(zip(columns, c.send_vectors("v", len(columns))))

    def check(a: Reduced) -> None:
        drawn = c.expand(seed, (j for j in range(a.n) if j not in sent))
        require(c.annihilates(a, sent | drawn), "span")

    return [check]


def minimality(c: Channel, columns: Indices, n: int) -> Checks:
    if len(columns) == n:
        return []
    c.step("minimality")
    v, gaps, end = {}, [], n
    for j in reversed(columns):
        gaps.append((c.merlin.challenge("v"), range(j + 1, end)))
        v[j], end = c.send_vectors("v", 1)[0], j
    gaps.append((c.merlin.challenge("v"), range(end)))

    def check(a: Reduced) -> None:
        for seed, gap in gaps:
            v.update(c.expand(seed, gap))
        require(c.annihilates(a, v), "minimality")

    return [check]


def ldup(
    c: Channel, rows: Indices, columns: Indices, d: Indices
) -> tuple[Checks, Block, Block]:
    """Also returns phi and phi + x, by column."""
    c.step("ldup")
    lambda_, phi, left, right, phi_x = {}, {}, {}, {}, {}
    for t in reversed(range(len(d))):
        i, j = rows[t], columns[t]
        z, x = c.send_vectors("z,x", 2) if t < len(d) - 1 else (c.zero, c.zero)
        lambda_[i], phi[j] = c.draw("lambda,phi", 2)
        left[t] = c.combine([d[t], d[t]], [lambda_[i], z])
        right[t] = phi_x[j] = c.combine([1, 1], [phi[j], x])

    def check(a: Reduced) -> None:
        require(c.outer(left, right) == c.outer(lambda_, c.times(a, phi)), "ldup")

    return [*invertible(d), check], phi, phi_x


def generic(c: Channel, r: int) -> Checks:
    c.step("generic")
    phi, psi, x, y, lambda_, z = {}, {}, {}, {}, {}, {}
    for t in reversed(range(r)):
        phi[t], psi[t] = c.draw("phi,psi", 2)
        x[t], y[t] = c.send_vectors("x,y", 2)
        lambda_[t] = c.draw("lambda", 1)[0]
        z[t] = c.send_vectors("z", 1)[0]

    def check(a: Reduced) -> None:
        require(c.outer(z, x) == c.outer(lambda_, c.times(a, phi)), "generic")
        require(c.outer(z, y) == c.outer(lambda_, c.times(a, psi)), "generic")

    return [check]


def rank_profile_matrix(c: Channel, s: Statement, m: int, n: int) -> Checks:
    d = c.send("diagonal", s.r, c.p)
    checks = minimality(c, sorted(s.columns), n) + transposed(minimality(c, s.rows, m))
    c.step("echelon")
    e, f = {}, {}
    for j in sorted(s.columns):
        e[j] = c.draw("e", 1)[0]
        f[j] = c.send_vectors("f", 1)[0]
    factored, phi, phi_x = ldup(c, s.rows, s.columns, d)

    def check(_: Reduced) -> None:
        require(c.outer(e, phi_x) == c.outer(f, phi), "echelon")

    return [*checks, *factored, check]


def product(c: Channel, m: int) -> Checks:
    c.step("product")
    seed = c.merlin.challenge("x")

    def check(at: Reduced, bt: Reduced, ct: Reduced) -> None:
        x = c.expand(seed, range(m))
        require(c.times(bt, c.times(at, x)) == c.times(ct, x), "product")

    return transposed([check])


def triangular(c: Channel, n: int, upper: bool) -> Checks:
    c.step("triangular")
    tau = c.send("diagonal", n, c.p)
    x: Block = {}
    u: Block = {}
    for i in reversed(range(n)) if upper else range(n):
        y = c.send_vectors("y", 1)[0] if x else c.zero
        x[i] = c.draw("x", 1)[0]
        u[i] = c.combine([tau[i], 1], [x[i], y])

    def check(a: Reduced, b: Reduced) -> None:
        require(c.times(a, u) == c.times(b, x), "triangular")

    return [*invertible(tau), check]


def factor(pivots: Indices, sent: list[list[int]], size: int) -> Reduced:
    """The matrix whose rows are the l_t, or the u_t."""
    free, lines = list(range(size)), []
    for pivot, others in zip(pivots, sent):
        free.remove(pivot)
        lines.append({pivot: 1} | {i: x for i, x in zip(free, others) if x})
    return Reduced(size, lines)


def explicit_factors(c: Channel, s: Statement, m: int, n: int) -> Checks:
    c.step("factors")
    r = c.send("rank", 1, n)[0] if s.kind == "det" and not s.det else s.r
    by_row = s.kind in ("row-profile", "rank-profile-matrix")
    by_column = s.kind in ("column-profile", "rank-profile-matrix")
    rows = s.rows if by_row else c.send("rows", r, m, "distinct")
    columns = s.columns if by_column else c.send("columns", r, n, "distinct")
    d = c.send("diagonal", r, c.p)
    sent_lower = [c.send("lower", m - t - 1, c.p) for t in range(r)]
    sent_upper = [c.send("upper", n - t - 1, c.p) for t in range(r)]
    seed = c.merlin.challenge("x")

    def check(a: Reduced) -> None:
        lower, upper = factor(rows, sent_lower, m), factor(columns, sent_upper, n)
        x = c.expand(seed, range(n))
        y = {t: c.combine([d[t]], [v]) for t, v in c.times(upper, x).items()}
        require(c.times(a, x) == c.times(lower.transpose(), y), "factors")
        require(not by_row or list(map(min, lower.rows)) == rows, "pattern")
        require(not by_column or list(map(min, upper.rows)) == columns, "pattern")

    value = determinant(c.p, int(s.det), rows, columns, d) if s.det else []
    return [*invertible(d), check, *value]


def protocol(c: Channel, s: Statement) -> Checks:
    (m, n), r = s.shapes[0], s.r
    if s.options == 1:
        return explicit_factors(c, s, m, n)
    if s.kind == "det":
        if not (det := residue(s.det, c.p)):
            return kernel(c, n)
        rows = c.send("rows", n, n, "distinct")
        columns = c.send("columns", n, n, "distinct")
        d = c.send("diagonal", n, c.p)
        return ldup(c, rows, columns, d)[0] + determinant(c.p, det, rows, columns, d)
    if s.kind in ("rank", "rank-at-least"):
        rows = c.send("rows", r, m, "increasing")
        columns = c.send("columns", r, n, "increasing")
        checks = independence(c, rows, columns)
        return checks + (span(c, columns) if s.kind == "rank" and r < min(m, n) else [])
    if s.kind == "rank-at-most":
        return span(c, c.send("columns", r, n, "increasing")) if r < min(m, n) else []
    if s.kind == "column-profile":
        rows = c.send("rows", r, m, "increasing")
        return independence(c, rows, s.columns) + minimality(c, s.columns, n)
    if s.kind == "row-profile":
        columns = c.send("columns", r, n, "increasing")
        return transposed(independence(c, columns, s.rows) + minimality(c, s.rows, m))
    if s.kind == "generic":
        checks = independence(c, range(r), range(r))
        return checks + (span(c, range(r)) if r < min(m, n) else []) + generic(c, r)
    if s.kind == "ldup":
        return ldup(c, range(n), s.columns, s.diagonal)[0]
    if s.kind == "rank-profile-matrix":
        return rank_profile_matrix(c, s, m, n)
    if s.kind == "product":
        return product(c, m)
    left, upper = bool(s.options & 2), bool(s.options & 4)
    return transposed(triangular(c, m, not upper)) if left else triangular(c, n, upper)


# Verifying (proof.md, rationals.md)


def replay(data: bytes) -> tuple[Statement, list[tuple[int, Checks]]]:
    """The statement of an intact proof, and its checks modulo each prime."""
    reader, merlin = Reader(data), Merlin(b"certify")
    s = Statement(reader)
    merlin.append("statement", data[: reader.at])
    primes, runs = [s.p], []
    if not s.p:
        merlin.append("nonce", reader.take(8))
        candidates = (2**61 + x for x in uniform(merlin.challenge("primes"), 2**61))
        primes = list(islice(filter(is_prime, candidates), 4))
    for p in primes:
        require(s.det.denominator % p != 0, "denominator")
        runs.append((p, protocol(Channel(reader, merlin, p), s)))
    require(reader.take(16) == merlin.challenge("tag", 16), "tag")
    require(reader.at == len(data), "trailing")
    return s, runs


def squeeze(text: bytes) -> bytes:
    return text.translate(None, b"\0\t\n\r ")


def unarmor(data: bytes) -> tuple[bytes, bytes]:
    """The heading of a text proof, without its spaces, and the binary proof."""
    begin, end = b"-----BEGINCERTIFYPROOF-----", b"-----ENDCERTIFYPROOF-----"
    _, begun, text = squeeze(data).partition(begin)
    if not begun:
        require(not MAGIC.startswith(data), "truncated")
        mangled = re.search(rb"CERT[\r\n]", data[:24].replace(b"\0", b""))
        raise RejectedError("mangled" if mangled else "magic")
    text, ended, after = text.partition(end)
    heading, marked, encoded = text.partition(b"Proof:")
    require(bool(ended and marked) and begin not in after, "armor")
    try:
        binary = base64.b64decode(encoded)
    except ValueError:
        raise RejectedError("armor") from None
    require(base64.b64encode(binary) == encoded, "armor")
    return heading, binary


def read_matrix(path: str, p: int) -> Matrix:
    data = Path(path).read_bytes()
    try:
        a = parse_bin(data) if data.startswith(b"CERTMAT\0") else parse_sms(data)
    except ValueError as error:
        raise CannotCheckError(f"{path}: {error}") from None
    if p and not all(v.denominator % p for v in entries(a)):
        raise CannotCheckError(f"{path}: a denominator is a multiple of {p}")
    return a


def verify(paths: Sequence[str], data: bytes) -> str:
    """What the proof shows about the matrices in these files."""
    heading, binary = (None, data) if data.startswith(MAGIC) else unarmor(data)
    s, runs = replay(binary)
    require(heading is None or heading == squeeze(s.heading().encode()), "heading")
    require(len(paths) == len(s.shapes), "matrix-count")
    matrices = [read_matrix(path, s.p) for path in paths]
    for a, shape in zip(matrices, s.shapes):
        require(a.modulus in (0, s.p), "matrix-domain")
        require((a.m, a.n) == shape, "matrix-shape")
    for a, stated in zip(matrices, s.digests):
        require(digest(a, s.p) == stated, "matrix-digest")
        defined = (v.denominator % p for v in entries(a) for p, _ in runs)
        require(all(defined), "entry-denominator")
    if not s.p:
        parts = s.det.as_integer_ratio() if s.kind == "det" else ()
        bits = sum(x.bit_length() for x in parts) + sum(map(height, matrices))
        if bits > MAX_HEIGHT:
            raise CannotCheckError(f"{', '.join(paths)}: the height is over 2^29")
    for p, checks in runs:
        reduced = [reduce(a, p) for a in matrices]
        for check in checks:
            check(*reduced)
    return f"{s.claim()} over {s.domain}"


def main(arguments: Sequence[str]) -> int:
    if len(arguments) < 2:
        print(__doc__, file=sys.stderr)
        return 2
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    *paths, proof = arguments
    try:
        print(f"accepted: {verify(paths, Path(proof).read_bytes())}")
        return 0
    except RejectedError as reason:
        print(f"rejected: {reason}")
        return 1
    except (CannotCheckError, OSError, MemoryError) as error:
        cause = str(error) or "out of memory"
        print(f"error: cannot check {proof}: {cause}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

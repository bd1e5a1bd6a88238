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
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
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
MAX_NUMBER_BITS = 2**20  # Python's gcd and decimal output take quadratic time.
MAX_GCD_WORK = 2**40  # The sum of bits(a) * bits(b) over a polynomial's coefficients.
MAX_STATEMENT_BYTES = 2**32 - 1  # Merlin takes no longer message.


class RejectedError(Exception):
    """The proof is rejected, for the reason that the specification names."""


class CannotCheckError(Exception):
    """The proof is neither accepted nor rejected."""


def require(condition: bool, reason: str) -> None:
    if not condition:
        raise RejectedError(reason)


def little(value: int, size: int) -> bytes:
    return value.to_bytes(size, "little")


def byte_length(value: int) -> int:
    return (value.bit_length() + 7) // 8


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


# Fields (fields.md), and the field E (polynomials.md)


@lru_cache  # Each matrix file states the proof's field again.
def is_prime(n: int) -> bool:
    """Miller-Rabin: exact below 2^64, and above it on bases that n cannot choose."""
    bases: Iterable[int] = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
    if n < 2 or any(n % a == 0 for a in bases):
        return n in bases
    if n > 2**64:
        seed = hashlib.sha3_256(b"certify prime" + little(n, byte_length(n))).digest()
        bases = (x + 2 for x in islice(uniform(seed, n - 3), 65))
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    for a in bases:
        chain = [pow(a, (n - 1) >> twos, n)]
        for _ in range(twos - 1):
            chain.append(chain[-1] ** 2 % n)
        if chain[0] != 1 and n - 1 not in chain:
            return False
    return True


@lru_cache(2**14)
def rebase(x: int, p: int, slot: int) -> int:
    """The digits of x in base p, read in base 2^slot."""
    result = shift = 0
    while x:
        x, digit = divmod(x, p)
        result, shift = result | digit << shift, shift + slot
    return result


def polynomial_text(coefficients: Sequence[Number]) -> str:
    """A monic polynomial, given from its constant up to its leading 1."""
    terms = []
    for i, c in reversed(list(enumerate(coefficients))):
        if size := abs(c):
            power = f"x^{i}" if i > 1 else "x"
            term = str(size) if i == 0 else power if size == 1 else f"{size}*{power}"
            terms += ["-" if c < 0 else "+", term]
    return " ".join(terms[1:])


class Ring(ABC):
    """Polynomials modulo a monic one, as integers whose digits are the coefficients."""

    @abstractmethod
    def dot(self, xs: Iterable[int], ys: Iterable[int]) -> int:
        """The sum of the products, which is all the arithmetic that a proof needs."""

    def product(self, factors: Iterable[int]) -> int:
        result = 1
        for x in factors:
            result = self.dot([result], [x])
        return result

    def power(self, x: int, positive_exponent: int) -> int:
        result = x
        for bit in f"{positive_exponent:b}"[1:]:
            result = self.dot([result], [result])
            if bit == "1":
                result = self.dot([result], [x])
        return result


@dataclass(frozen=True)
class Field(Ring):
    """F_p, an extension of it, or Q if p is 0. Only a finite field has arithmetic."""

    p: int
    e: int = 1
    f: int = 0  # The polynomial less its leading term, written as an element.
    description: bytes = b""  # Empty for Q and the word primes.

    @cached_property
    def q(self) -> int:
        return int(self.p**self.e)

    @property
    def lanes(self) -> int:
        return next(k for k in range(1, 131) if self.q**k >= 2**130)

    @property
    def kappa(self) -> int:
        return next(k for k in range(1, 161) if self.q**k >= 2**160)

    @cached_property
    def slot(self) -> int:
        # Polynomials multiply as integers do if no coefficient carries into the next.
        # Each is a sum of at most (2^26 + 3) * e * kappa products, those with f and g
        # included, and e * kappa is at most 318.
        return 2 * self.p.bit_length() + 35

    def __str__(self) -> str:
        if self.e == 1:
            return f"GF({self.p})" if self.p else "Q"
        f = [self.f // self.p**i % self.p for i in range(self.e)]
        return f"GF({self.p}^{self.e}, {polynomial_text([*f, 1]).replace(' ', '')})"

    def element(self, x: Number) -> int:
        """What a number stands for. An extension reduces nothing."""
        if self.e > 1:
            if x.denominator != 1 or not 0 <= x < self.q:
                raise ValueError(f"an entry is not an integer in [0, {self.q})")
            return x.numerator
        if x.denominator % self.p == 0:
            raise ValueError(f"a denominator is a multiple of {self.p}")
        return x.numerator * pow(x.denominator, -1, self.p) % self.p

    def dot(self, xs: Iterable[int], ys: Iterable[int]) -> int:
        p, slot = self.p, self.slot
        if self.e == 1:
            return int(sum(map(mul, xs, ys)) % p)
        products = (rebase(x, p, slot) * rebase(y, p, slot) for x, y in zip(xs, ys))
        return self.gather(sum(products))

    def gather(self, total: int) -> int:
        """The element that a sum of products of rebased elements stands for."""
        p, e, slot = self.p, self.e, self.slot
        if e == 1:
            return total % p
        f, result = rebase(self.f, p, slot), 0
        for degree in reversed(range(2 * e - 1)):
            leading = total >> degree * slot
            total ^= leading << degree * slot
            if degree < e:
                result = result * p + leading % p
            elif leading % p:
                total += -leading % p * f << (degree - e) * slot
        return result


Q = Field(0)


@dataclass(frozen=True)
class Extension(Ring):
    """F_q[y]/(g). It multiplies as `Field` does, with an element for each digit."""

    field: Field
    g: tuple[int, ...]  # Without its leading 1.

    @cached_property
    def stride(self) -> int:
        """The bits that hold a product of two rebased elements."""
        return (2 * self.field.e - 1) * self.field.slot

    @cached_property
    def overflow(self) -> int:
        """What y^kappa equals, spread out."""
        minus_g = [self.field.product([self.field.p - 1, x]) for x in self.g]
        return self.spread(self.member(minus_g))

    def member(self, coefficients: Vector) -> int:
        result = 0
        for x in reversed(coefficients):
            result = result * self.field.q + x
        return result

    def spread(self, x: int) -> int:
        field, result, shift = self.field, 0, 0
        while x:
            x, digit = divmod(x, field.q)
            result |= rebase(digit, field.p, field.slot) << shift
            shift += self.stride
        return result

    def dot(self, xs: Iterable[int], ys: Iterable[int]) -> int:
        field, kappa, stride, result = self.field, len(self.g), self.stride, 0
        total = sum(self.spread(x) * self.spread(y) for x, y in zip(xs, ys))
        for degree in reversed(range(2 * kappa - 1)):
            leading = total >> degree * stride
            total ^= leading << degree * stride
            digit = field.gather(leading)
            if degree < kappa:
                result = result * field.q + digit
            elif digit:
                carry = rebase(digit, field.p, field.slot) * self.overflow
                total += carry << (degree - kappa) * stride
        return result

    def powers(self, x: int, greatest: int) -> list[int]:
        """Their dot product with a polynomial's coefficients is its value at x."""
        result = [1]
        for _ in range(greatest):
            result.append(self.dot([result[-1]], [x]))
        return result


@lru_cache
def is_irreducible(ring: Field | Extension) -> bool:
    """Rabin's test of the ring's modulus, of degree e over the field of order q."""
    if isinstance(ring, Field):
        p, q, e = ring.p, ring.p, ring.e
    else:
        p, q, e = ring.field.p, ring.field.q, len(ring.g)
    if e == 1:
        return True
    conjugates = [q]  # The variable, which has the digits 1 and 0.
    for _ in range(e):
        conjugates.append(ring.power(conjugates[-1], q))
    if conjugates[e] != q:
        return False
    # The ring is now a product of subfields of GF(q^e). So an element has no common
    # factor with the modulus just when its (q^e - 1)th power is 1: no gcd is needed.
    degrees = (e // d for d in range(2, e + 1) if e % d == 0 and is_prime(d))
    differences = (ring.dot([1, p - 1], [conjugates[i], q]) for i in degrees)
    return ring.power(ring.product(differences), q**e - 1) == 1


def read_field(reader: Reader) -> Field:
    """The sizes are checked first, since they bound the work of both tests."""
    start, size, e = reader.at, reader.unsigned(1), reader.unsigned(2)
    p = reader.unsigned(size)
    require(p >= 2 and size == byte_length(p), "field")
    large = e == 1 and 2**64 <= p < 2**1024
    require(large or (2 <= e <= 256 and p < 2**64 and p**e <= 2**256), "field")
    require(is_prime(p), "modulus")
    f = 0 if large else sum(c * p**i for i, c in enumerate(reader.packed(e, p)))
    field = Field(p, e, f, reader.data[start : reader.at])
    require(large or is_irreducible(field), "polynomial")
    return field


# Matrices (matrix.md) and their digests (digest.md)


class Matrix(NamedTuple):
    """A matrix as it was read. Nothing is allocated by its shape."""

    field: Field  # Q for a file that states no domain.
    m: int
    n: int
    rows: dict[int, dict[int, Number]]


def parse_bin_header(reader: Reader) -> tuple[Field, int, int, int]:
    """The field, the shape, and the bytes in an entry, or 0 for a bit an entry."""
    version, w, m, n, modulus = struct.unpack("<8xIIQQQ", reader.take(40))
    padding = reader.take(24)
    if (version, modulus) == (2, 1):
        known = w in (1, 2, 4, *range(8, 129, 8))
        field = read_field(reader)
        padding += reader.take(-reader.at % 64)
    else:
        bits = (version, modulus, w) == (2, 2, 0)
        known = bits or (version == 1 and w in (1, 2, 4, 8))
        field = Field(modulus)
    if not known or any(padding):
        raise ValueError("the header is not that of matrix.bin version 1 or 2")
    if modulus and not is_prime(field.p):
        raise ValueError(f"the modulus {modulus} is not a prime")
    return field, m, n, w


def parse_bin(data: bytes) -> Matrix:
    reader = Reader(data)
    try:
        field, m, n, w = parse_bin_header(reader)
    except RejectedError as reason:  # A bad matrix says nothing about the proof.
        cause = "cut short" if str(reason) == "truncated" else f"invalid ({reason})"
        raise ValueError(f"the header is {cause}") from None
    start, q, row_size = reader.at, field.q, n * w if w else (n + 7) // 8
    if len(data) != start + m * row_size:
        raise ValueError(f"expected {start + m * row_size} bytes, found {len(data)}")
    rows: dict[int, dict[int, Number]] = defaultdict(dict)
    for at in range(start, len(data), w or 1):
        i, offset = divmod(at - start, row_size)
        if not w:
            if data[at] >> min(8, n - 8 * offset):
                raise ValueError(f"byte {at}: a bit is set past the last column")
            rows[i].update({8 * offset + b: 1 for b in range(8) if data[at] >> b & 1})
        elif value := int.from_bytes(data[at : at + w], "little", signed=not q):
            if q and value >= q:
                raise ValueError(f"byte {at}: the entry {value} is not below {q}")
            rows[i][offset // w] = value
    return Matrix(field, m, n, rows)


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
            return Matrix(Q, m, n, rows)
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
    """A matrix over F_q: its width, and the non-zero entries of each row by column."""

    n: int
    rows: list[dict[int, int]]

    def transpose(self) -> Reduced:
        columns: list[dict[int, int]] = [{} for _ in range(self.n)]
        for i, row in enumerate(self.rows):
            for j, value in row.items():
                columns[j][i] = value
        return Reduced(len(self.rows), columns)


def reduce(a: Matrix, field: Field) -> Reduced:
    rows = (a.rows.get(i, {}).items() for i in range(a.m))
    return Reduced(a.n, [{j: x for j, v in r if (x := field.element(v))} for r in rows])


def entries(a: Matrix) -> Iterator[Number]:
    return (value for row in a.rows.values() for value in row.values())


def height(a: Matrix) -> int:
    total = a.m * a.n.bit_length()
    for row in (a.rows.get(i, {}).values() for i in range(a.m)):
        total += max((v.numerator.bit_length() for v in row), default=0)
        total += math.lcm(*{v.denominator for v in row}).bit_length()
    return total


def encode_integer(x: int) -> bytes:
    size = byte_length(x)
    head, output = 2 * size + (x < 0), bytearray()
    while head >= 0x80:
        output.append(head & 0x7F | 0x80)
        head >>= 7
    return bytes([*output, head]) + little(abs(x), size)


def encode_row(given: dict[int, Number], n: int, field: Field) -> bytes:
    q, items = field.q, sorted(given.items())
    row = {j: x for j, v in items if (x := field.element(v) if q else v)}
    c, w = len(row), byte_length(q - 1)

    def value(x: Number) -> bytes:
        if q:
            return b"" if q == 2 else little(int(x), w)
        return encode_integer(x.numerator) + encode_integer(x.denominator)

    if q == 2:
        sparse = 4 + 4 * c < (n + 7) // 8
    else:
        sparse = 4 + c * (4 + w) < n * w if q else 4 + 4 * c < 3 * (n - c)
    if sparse:
        pairs = (little(j, 4) + value(x) for j, x in row.items())
        return b"\1" + little(c, 4) + b"".join(pairs)
    if q == 2:
        return b"\0" + little(sum(1 << j for j in row), (n + 7) // 8)
    return b"\0" + b"".join(value(row.get(j, 0)) for j in range(n))


def digest(a: Matrix, field: Field) -> bytes:
    name = b"2" + field.description if field.description else b"1" + little(field.p, 8)
    outer = hashlib.sha3_256(b"certify matrix " + name + struct.pack("<QQ", a.m, a.n))
    for start in range(0, a.m, 16):
        group = (a.rows.get(i, {}) for i in range(start, min(start + 16, a.m)))
        outer.update(kt128(b"".join(encode_row(row, a.n, field) for row in group)))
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

    def numbers(self, count: int, name: str) -> Iterator[Fraction]:
        work = 0
        for _ in range(count):
            start, a, b = self.at, self.integer(), self.integer()
            canonical = encode_integer(a) + encode_integer(b)
            require(b > 0 and self.data[start : self.at] == canonical, "number")
            if max(a.bit_length(), b.bit_length()) > MAX_NUMBER_BITS:
                raise CannotCheckError(f"a {name} of over {MAX_NUMBER_BITS} bits")
            work += a.bit_length() * b.bit_length()
            if work > MAX_GCD_WORK:
                raise CannotCheckError(f"{name}s too long to test for lowest terms")
            value = Fraction(a, b)
            require(value.denominator == b, "number")
            yield value


MAGIC = b"\x89CERT\r\n\n"
KINDS = {  # The name, the number of matrices, and the options.
    1: ("det", 1, (0, 1, 8)),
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
    12: ("charpoly", 1, (0,)),
}


class Statement:
    def __init__(self, reader: Reader) -> None:
        require(reader.take(8) == MAGIC, "magic")
        version = reader.unsigned(4)
        require(version in (1, 2), "version")
        code, self.options, modulus = struct.unpack("<BBQ", reader.take(10))
        marked = (version, modulus) == (2, 1)
        require(marked or modulus == 0 or is_prime(modulus), "modulus")
        self.field = field = read_field(reader) if marked else Field(modulus)
        self.kind, count, options = KINDS.get(code, ("", 0, ()))
        require(self.options in options, "unknown-claim")
        needs_finite = self.options == 1 or self.kind == "ldup"
        require(field != Q or not needs_finite, "unknown-claim")
        needs_version_2 = self.options == 8 or self.kind == "charpoly"
        require(version == 2 or not needs_version_2, "unknown-claim")
        require(version == 1 or marked or needs_version_2, "version")
        vector_bits = 0 if field == Q else field.lanes * (field.q - 1).bit_length()
        max_dimension = min(2**26, (2**35 - 2**16) // (vector_bits + 32))
        self.shapes: list[tuple[int, int]] = []
        self.digests: list[bytes] = []
        for _ in range(count):
            self.shapes.append((reader.unsigned(8), reader.unsigned(8)))
            self.digests.append(reader.take(32))
            require(max(self.shapes[-1]) <= max_dimension, "dimension")
        (m, n), last = self.shapes[0], self.shapes[-1][1]
        others = {"product": [(n, last), (m, last)], "triangular": [(m, n)]}
        require(self.shapes[1:] == others.get(self.kind, []), "shape")
        require(m == n or self.kind not in ("det", "ldup", "charpoly"), "shape")
        self.read_value(reader, m, n)

    def read_value(self, reader: Reader, m: int, n: int) -> None:
        q = self.field.q
        self.det: Number = 0
        self.numbers: list[Number] = []  # The determinant, or every coefficient.
        self.r = n  # The number of pivots of `ldup` and of a non-zero `det`.
        self.rows: list[int] = []
        self.columns: list[int] = []
        if self.kind == "det":
            [self.det] = reader.packed(1, q) if q else reader.numbers(1, "determinant")
            self.numbers = [self.det]
        elif self.kind == "charpoly":
            lower = reader.packed(n, q) if q else reader.numbers(n, "coefficient")
            self.numbers = [*lower, 1]
        elif self.kind == "ldup":
            self.columns = reader.packed(n, n, "distinct")
            self.diagonal = reader.packed(n, q)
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
        if self.kind == "charpoly":
            return f"charpoly = {polynomial_text(self.numbers)}"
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
        text = f"Claim: {self.claim()}\nDomain: {self.field}\n"
        for (m, n), name in zip(self.shapes, self.digests):
            text += f"Matrix: {m} x {n}\nDigest: {name.hex()}\n"
        return text


# The protocols (protocols.md). Each replays its messages, and returns its checks for
# later. A draw whose size only the stated shape bounds is kept as a seed until then.


class Channel:
    """The transcript and the arithmetic of a proof over one finite field."""

    def __init__(self, reader: Reader, merlin: Merlin, field: Field, k: int) -> None:
        self.reader, self.merlin, self.field = reader, merlin, field
        self.q, self.k = field.q, k
        self.zero = [0] * self.k

    def step(self, name: str) -> None:
        self.merlin.append("step", name.encode())

    def send(self, label: str, count: int, bound: int, form: str = "list") -> list[int]:
        start = self.reader.at
        values = self.reader.packed(count, bound, form)
        self.merlin.append(label, self.reader.data[start : self.reader.at])
        return values

    def send_vectors(self, label: str, count: int) -> list[Vector]:
        values = self.send(label, count * self.k, self.q)
        return [values[t * self.k : (t + 1) * self.k] for t in range(count)]

    def expand(self, seed: bytes, indices: Iterable[int]) -> Block:
        stream = uniform(seed, self.q)
        return {i: list(islice(stream, self.k)) for i in indices}

    def draw(self, label: str, count: int) -> list[Vector]:
        return list(self.expand(self.merlin.challenge(label), range(count)).values())

    def combine(self, weights: Iterable[int], vectors: Iterable[Vector]) -> Vector:
        """The weighted sum of the vectors, lane by lane."""
        weights = list(weights)
        lanes = zip(*vectors)
        return [self.field.dot(weights, lane) for lane in lanes] or self.zero

    def times(self, a: Reduced, v: Block) -> Block:
        return {
            i: self.combine(row.values(), [v.get(j, self.zero) for j in row])
            for i, row in enumerate(a.rows)
        }

    def outer(self, u: Block, v: Block) -> list[Vector]:
        """The sum of the outer products of u[t] and v[t], over the t in u."""
        left, right = zip(*u.values()), list(zip(*(v[t] for t in u)))
        return [[self.field.dot(x, y) for y in right] for x in left]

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


def determinant(
    c: Channel, det: int, rows: Indices, cols: Indices, d: Indices
) -> Checks:
    factors = [sign(rows) * sign(cols) % c.field.p, *d]
    return [lambda _: require(c.field.product(factors) == det, "determinant")]


def kernel(c: Channel, n: int) -> Checks:
    """The vector is checked as a block of one lane."""
    v = {j: [x] for j, x in enumerate(c.send("kernel", n, c.q))}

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
    d = c.send("diagonal", s.r, c.q)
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
    tau = c.send("diagonal", n, c.q)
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
    d = c.send("diagonal", r, c.q)
    sent_lower = [c.send("lower", m - t - 1, c.q) for t in range(r)]
    sent_upper = [c.send("upper", n - t - 1, c.q) for t in range(r)]
    seed = c.merlin.challenge("x")

    def check(a: Reduced) -> None:
        lower, upper = factor(rows, sent_lower, m), factor(columns, sent_upper, n)
        x = c.expand(seed, range(n))
        y = {t: c.combine([d[t]], [v]) for t, v in c.times(upper, x).items()}
        require(c.times(a, x) == c.times(lower.transpose(), y), "factors")
        require(not by_row or list(map(min, lower.rows)) == rows, "pattern")
        require(not by_column or list(map(min, upper.rows)) == columns, "pattern")

    value = determinant(c, int(s.det), rows, columns, d) if s.det else []
    return [*invertible(d), check, *value]


# The certificates on polynomials (polynomials.md)


def extend(c: Channel) -> tuple[Channel, Extension]:
    """The channel whose vectors are the members of E, and E."""
    kappa = c.field.kappa
    g = tuple(c.send("g", kappa, c.q))
    return Channel(c.reader, c.merlin, c.field, kappa), Extension(c.field, g)


def black_box(c: Channel, det: int, n: int) -> Checks:
    if n == 0:
        return [lambda _: require(det == 1, "determinant")]
    c.step("black-box")
    c, e = extend(c)
    rows = c.send("rows", n, n, "distinct")
    gamma = c.send("diagonal", n, c.q)
    delta = c.send("subdiagonal", n - 1, c.q)
    u, v = c.send("u", n, c.q), c.send("v", n, c.q)
    monic, h = [*c.send("H", n, c.q), 1], c.send("h", n, c.q)
    phi, psi = c.send("phi", n, c.q), c.send("psi", n, c.q)
    lambda_ = e.member(c.draw("lambda", 1)[0])
    sent = dict(enumerate(c.send_vectors("w", n)))

    def check(a: Reduced) -> None:
        require(is_irreducible(e), "reducible")
        require(all(gamma + delta), "zero-diagonal")
        w, image = list(map(e.member, sent.values())), c.times(a, sent)
        above = 0
        for i, below_diagonal in enumerate([0, *delta]):
            here = e.member(image[rows[i]])
            right = e.dot([1, gamma[i], below_diagonal], [v[i], here, above])
            require(e.dot([lambda_], [w[i]]) == right, "resolvent")
            above = here
        powers = e.powers(lambda_, n)
        at_monic, at_h, *cofactors = (e.dot(f, powers) for f in (monic, h, phi, psi))
        require(e.dot([e.dot(u, w)], [at_monic]) == at_h, "projection")
        require(e.dot(cofactors, [at_monic, at_h]) == 1, "coprime")
        factors = [sign(rows) * (-1) ** n % c.field.p, det, *gamma]
        require(c.field.product(factors) == monic[0], "determinant")

    return [check]


def charpoly(c: Channel, chi: Sequence[int], n: int) -> Checks:
    c.step("charpoly")
    c, e = extend(c)
    blocks = c.send("blocks", 1, n + 1)[0]
    starts = c.send("starts", blocks, n, "distinct")
    degrees = [d + 1 for d in c.send("degrees", blocks, n)]
    require(sum(degrees) == n, "degrees")
    joined = iter(c.send("f", n, c.q))
    f = {j: [*islice(joined, d), 1] for j, d in zip(starts, degrees)}
    b_seed = c.merlin.challenge("b")
    r, scale = {}, {}
    for j in reversed(starts):
        r[j] = list(map(e.member, c.send_vectors("r", len(f[j]) - 1)))
        scale[j] = e.member(c.draw("c", 1)[0])
    u_seed = c.merlin.challenge("u")
    z = list(map(e.member, c.send_vectors("z", max(degrees, default=0))))
    lambda_ = e.member(c.draw("lambda", 1)[0])
    sent = dict(enumerate(c.send_vectors("y", n)))

    def check(a: Reduced) -> None:
        require(is_irreducible(e), "reducible")
        b = list(map(e.member, c.expand(b_seed, range(n)).values()))
        u = list(map(e.member, c.expand(u_seed, range(n)).values()))
        y, image = list(map(e.member, sent.values())), c.times(a, sent)
        powers = e.powers(lambda_, n)
        at_f = {j: e.dot(f[j], powers) for j in starts}
        at_q = {j: e.dot([scale[j], 1], [at_f[j], e.dot(r[j], powers)]) for j in starts}
        for t in range(n):
            right = e.dot([1, 1], [e.member(image[t]), at_q.get(t, 0)])
            require(e.dot([lambda_, 1], [y[t], b[t]]) == right, "resolvent")
        require(e.dot(u, y) == e.dot(z, powers), "projection")
        require(e.dot(chi, powers) == e.product(at_f.values()), "charpoly")

    return [check]


# Verifying (proof.md, rationals.md), by the table of claims (protocols.md)


def protocol(c: Channel, s: Statement) -> Checks:
    (m, n), r = s.shapes[0], s.r
    if s.options == 1:
        return explicit_factors(c, s, m, n)
    if s.kind == "det":
        if not (det := c.field.element(s.det)):
            return kernel(c, n)
        if s.options == 8:
            return black_box(c, det, n)
        rows = c.send("rows", n, n, "distinct")
        columns = c.send("columns", n, n, "distinct")
        d = c.send("diagonal", n, c.q)
        return ldup(c, rows, columns, d)[0] + determinant(c, det, rows, columns, d)
    if s.kind == "charpoly":
        return charpoly(c, list(map(c.field.element, s.numbers)), n)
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


def replay(data: bytes) -> tuple[Statement, list[tuple[Field, Checks]]]:
    """The statement of an intact proof, and its checks over each finite field."""
    reader, merlin = Reader(data), Merlin(b"certify")
    s = Statement(reader)
    if reader.at > MAX_STATEMENT_BYTES:
        raise CannotCheckError(f"a statement of over {MAX_STATEMENT_BYTES} bytes")
    merlin.append("statement", data[: reader.at])
    fields, runs = [s.field], []
    if s.field == Q:
        merlin.append("nonce", reader.take(8))
        candidates = (2**61 + x for x in uniform(merlin.challenge("primes"), 2**61))
        fields = [Field(p) for p in islice(filter(is_prime, candidates), 4)]
    for field in fields:
        require(all(x.denominator % field.p for x in s.numbers), "denominator")
        runs.append((field, protocol(Channel(reader, merlin, field, field.lanes), s)))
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


def read_matrix(path: str) -> Matrix:
    data = Path(path).read_bytes()
    try:
        return parse_bin(data) if data.startswith(b"CERTMAT\0") else parse_sms(data)
    except ValueError as error:
        raise CannotCheckError(f"{path}: {error}") from None


def verify(paths: Sequence[str], data: bytes) -> str:
    """What the proof shows about the matrices in these files."""
    heading, binary = (None, data) if data.startswith(MAGIC) else unarmor(data)
    s, runs = replay(binary)
    require(heading is None or heading == squeeze(s.heading().encode()), "heading")
    require(len(paths) == len(s.shapes), "matrix-count")
    matrices = [read_matrix(path) for path in paths]
    for a, shape in zip(matrices, s.shapes):
        require(a.field in (Q, s.field), "matrix-domain")
        require((a.m, a.n) == shape, "matrix-shape")
    for path, a, stated in zip(paths, matrices, s.digests):
        try:
            require(digest(a, s.field) == stated, "matrix-digest")
        except ValueError as error:  # An entry has no value in the proof's field.
            raise CannotCheckError(f"{path}: {error}") from None
        defined = (v.denominator % field.p for v in entries(a) for field, _ in runs)
        require(all(defined), "entry-denominator")
    if s.field == Q:
        pairs = (x.as_integer_ratio() for x in s.numbers)
        bits = max((a.bit_length() + b.bit_length() for a, b in pairs), default=0)
        if bits + sum(map(height, matrices)) > MAX_HEIGHT:
            raise CannotCheckError(f"{', '.join(paths)}: the height is over 2^29")
    for field, checks in runs:
        reduced = [reduce(a, field) for a in matrices]
        for check in checks:
            check(*reduced)
    return f"{s.claim()} over {s.field}"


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

"""Tests of verify.py. Run `python3 -m unittest discover -s spec`."""

from __future__ import annotations

import contextlib
import csv
import hashlib
import io
import struct
import tempfile
import unittest
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import verify

VECTORS = Path(__file__).resolve().parent.parent / "test-vectors"


class Row(NamedTuple):
    proof: Path
    matrices: list[Path]
    verdict: str
    detail: str


def rows() -> Iterator[Row]:
    csv.field_size_limit(2**30)
    for index in sorted(VECTORS.glob("*/index.tsv")):
        lines = index.read_text(encoding="utf-8").splitlines()
        for row in csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE):
            proof = index.parent / row["proof"]
            matrices = [index.parent / name for name in row["matrices"].split()]
            yield Row(proof, matrices, row["verdict"], row["detail"])


def run(*paths: Path) -> tuple[int, str]:
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        status = verify.main([str(path) for path in paths])
    return status, output.getvalue()


def damaged(proof: bytes) -> Iterator[bytes]:
    """The proof with a bit flipped in each byte, cut at each byte, and made longer."""
    for at, byte in enumerate(proof):
        yield proof[:at] + bytes([byte ^ (1 << at % 8)]) + proof[at + 1 :]
        yield proof[:at]
    yield proof + b"\0"


def statement(kind: int, p: int, n: int, digest: bytes, value: bytes) -> bytes:
    return verify.MAGIC + struct.pack("<IBBQQQ", 1, kind, 0, p, n, n) + digest + value


def binary(w: int, m: int, n: int, p: int, entries: bytes) -> bytes:
    return b"CERTMAT\0" + struct.pack("<IIQQQ24x", 1, w, m, n, p) + entries


class Vectors(unittest.TestCase):
    def test_every_vector_gets_its_verdict(self) -> None:
        self.assertEqual({row.verdict for row in rows()}, {"accepted", "rejected"})
        for row in rows():
            with self.subTest(proof=row.proof, matrices=row.matrices):
                status = 0 if row.verdict == "accepted" else 1
                expected = status, f"{row.verdict}: {row.detail}\n"
                self.assertEqual(run(*row.matrices, row.proof), expected)

    def test_damage_is_rejected(self) -> None:
        proofs = [(r.proof.read_bytes(), r) for r in rows() if r.verdict == "accepted"]
        small = [
            (proof, row)
            for proof, row in proofs
            if proof.startswith(verify.MAGIC) and 100 < len(proof) < 250
        ]
        self.assertGreaterEqual(len(small), 4)
        for proof, row in small[:: len(small) // 4]:
            paths = [str(path) for path in row.matrices]
            for bad in damaged(proof):
                with self.assertRaises(verify.RejectedError, msg=bad.hex()):
                    verify.verify(paths, bad)


class BadInput(unittest.TestCase):
    def check(self, matrix: bytes, proof: bytes) -> tuple[int, str]:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "matrix").write_bytes(matrix)
            Path(folder, "proof").write_bytes(proof)
            return run(Path(folder, "matrix"), Path(folder, "proof"))

    def trivial_proof(self) -> bytes:
        """That a 2 x 2 matrix over F_7, with a digest of zeros, has rank at most 2."""
        head = statement(4, 7, 2, bytes(32), verify.little(2, 8))
        merlin = verify.Merlin(b"certify")
        merlin.append("statement", head)
        return head + merlin.challenge("tag", 16)

    def test_an_unreadable_matrix_is_named_with_the_cause(self) -> None:
        for matrix, cause in [
            (b"", "neither matrix.bin nor SMS"),
            (b"1,2\n3,4\n", "neither matrix.bin nor SMS"),
            (b"2 2 M\n1 1 1\n", "is missing"),
            (b"2 2 M\n0 0 0\n1 1 1\n", "more after"),
            (b"2 2 M\n1 1 0\n1 1 1\n0 0 0\n", "line 3: a second entry"),
            (b"2 2 M\n0 1 1\n0 0 0\n", "line 2: the entry is outside"),
            (b"2 2 M\n1 3 1\n0 0 0\n", "line 2: the entry is outside"),
            (b"2 2 M\n1 1 1_0\n0 0 0\n", "line 2: expected"),
            (b"2 2 R\n1 1 1/0\n0 0 0\n", "line 2: expected"),
            (b"2 2 R\n1 1 1/14\n0 0 0\n", "a multiple of 7"),
            (binary(1, 2, 2, 7, b"")[:63], "cut short"),
            (binary(3, 2, 2, 7, bytes(12)), "not that of matrix.bin"),
            (binary(1, 2, 2, 9, bytes(4)), "not a prime"),
            (binary(1, 2, 2, 7, bytes(5)), "expected 68 bytes"),
            (binary(1, 2**62, 2**62, 7, b""), "found 64"),
            (binary(1, 2, 2, 7, b"\0\0\7\0"), "byte 66"),
        ]:
            with self.subTest(matrix=matrix):
                status, output = self.check(matrix, self.trivial_proof())
                self.assertEqual(status, 2)
                self.assertRegex(output, f"matrix: .*{cause}")

    def test_an_entry_may_have_any_length(self) -> None:
        matrix = b"2 2 M\n1 1 " + b"9" * 5000 + b"\n0 0 0\n"
        verdict = self.check(matrix, self.trivial_proof())
        self.assertEqual(verdict, (1, "rejected: matrix-digest\n"))

    def test_a_stated_shape_allocates_nothing(self) -> None:
        for kind in range(1, 10):
            proof = statement(kind, 2, 2**26, bytes(32), verify.little(2**25, 8))
            self.assertEqual(self.check(b"", proof), (1, "rejected: truncated\n"))

    def test_a_drawn_prime_may_divide_no_denominator(self) -> None:
        prime = 2**61 + 15
        matrix = b"1 1 R\n1 1 1/%d\n0 0 0\n" % prime
        digest = verify.digest(verify.parse_sms(matrix), 0)
        value = verify.encode_integer(1) + verify.encode_integer(prime)
        for kind, claim, reason in [
            (1, value, "denominator"),
            (4, verify.little(1, 8), "entry-denominator"),
        ]:
            head, nonce = statement(kind, 0, 1, digest, claim), bytes(8)
            merlin = verify.Merlin(b"certify")
            merlin.append("statement", head)
            merlin.append("nonce", nonce)
            merlin.challenge("primes")
            proof = head + nonce + merlin.challenge("tag", 16)
            with mock.patch("verify.uniform", return_value=iter([15] * 4)):
                verdict = self.check(matrix, proof)
            self.assertEqual(verdict, (1, f"rejected: {reason}\n"))

    def test_a_huge_determinant_is_declined(self) -> None:
        value = verify.encode_integer(1 << verify.MAX_DETERMINANT_BITS) + b"\2\1"
        status, output = self.check(b"", statement(1, 0, 1, bytes(32), value))
        self.assertEqual(status, 2)
        self.assertIn("a determinant of over", output)


class Parts(unittest.TestCase):
    def test_keccak_gives_sha3(self) -> None:
        state = verify.keccak(b"abc\6".ljust(135, b"\0") + b"\x80" + bytes(64), 24)
        self.assertEqual(state[:32], hashlib.sha3_256(b"abc").digest())

    def test_primality(self) -> None:
        primes = [n for n in range(2, 2000) if all(n % d for d in range(2, n))]
        self.assertEqual(list(filter(verify.is_prime, range(2000))), primes)
        self.assertTrue(verify.is_prime(2**64 - 59))
        # A strong pseudoprime to every base but the last.
        self.assertFalse(verify.is_prime(149491 * 747451 * 34233211))

    def test_height(self) -> None:
        a = verify.Matrix(0, 2, 4, {0: {0: Fraction(-9, 4), 3: Fraction(1, 6)}})
        self.assertEqual(verify.height(a), (4 + 4 + 3) + (0 + 1 + 3))

"""Tests of verify.py. Run `python3 -m unittest discover -s spec`."""

from __future__ import annotations

import base64
import contextlib
import csv
import hashlib
import io
import itertools
import struct
import tempfile
import unittest
from collections.abc import Iterator, Sequence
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


def check(matrix: bytes, proof: bytes) -> tuple[int, str]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "matrix").write_bytes(matrix)
        Path(folder, "proof").write_bytes(proof)
        return run(Path(folder, "matrix"), Path(folder, "proof"))


def damaged(proof: bytes) -> Iterator[bytes]:
    """The proof with a bit flipped in each byte, cut at each byte, and made longer."""
    for at, byte in enumerate(proof):
        yield proof[:at] + bytes([byte ^ (1 << at % 8)]) + proof[at + 1 :]
        yield proof[:at]
    yield proof + b"\0"


def statement(kind: int, p: int, n: int, digest: bytes, value: bytes) -> bytes:
    return verify.MAGIC + struct.pack("<IBBQQQ", 1, kind, 0, p, n, n) + digest + value


def binary(w: int, m: int, n: int, p: int, entries: bytes, version: int = 1) -> bytes:
    return b"CERTMAT\0" + struct.pack("<IIQQQ24x", version, w, m, n, p) + entries


def packed(values: Sequence[int], bound: int) -> bytes:
    width = (bound - 1).bit_length()
    joined = sum(x << i * width for i, x in enumerate(values))
    return verify.little(joined, (len(values) * width + 7) // 8)


def description(p: int, f: Sequence[int] = ()) -> bytes:
    size = verify.byte_length(p)
    return struct.pack("<BH", size, len(f) or 1) + verify.little(p, size) + packed(f, p)


def field_of(p: int, f: Sequence[int] = ()) -> verify.Field:
    return verify.read_field(verify.Reader(description(p, f)))


def described_binary(field: bytes, w: int, n: int, entries: Sequence[int]) -> bytes:
    body = field + bytes(-len(field) % 64)
    body += b"".join(verify.little(x, w) for x in entries)
    return binary(w, len(entries) // n, n, 1, body, version=2)


def sms(n: int, entries: Sequence[object]) -> bytes:
    lines = (f"{at // n + 1} {at % n + 1} {x}\n" for at, x in enumerate(entries))
    return f"{len(entries) // n} {n} R\n{''.join(lines)}0 0 0\n".encode()


def opening(version: int, kind: int, options: int, modulus: int) -> bytes:
    return verify.MAGIC + struct.pack("<IBBQ", version, kind, options, modulus)


class Prover:
    """Writes a proof about a 2 x 2 matrix over a described field."""

    def __init__(self, field: verify.Field, a: bytes, det: int, options: int) -> None:
        self.q, self.k = field.q, field.lanes
        self.proof = opening(2, 1, options, 1) + field.description
        self.proof += struct.pack("<QQ", 2, 2) + verify.digest(
            verify.parse_sms(a), field
        )
        self.proof += packed([det], self.q)
        self.merlin = verify.Merlin(b"certify")
        self.merlin.append("statement", self.proof)

    def send(self, label: str, values: Sequence[int], bound: int) -> None:
        self.proof += packed(values, bound)
        self.merlin.append(label, packed(values, bound))

    def send_pivots(self, columns: Sequence[int], d: Sequence[int]) -> None:
        self.send("rows", [0, 1], 2)
        self.send("columns", columns, 2)
        self.send("diagonal", d, self.q)

    def close(self) -> bytes:
        return self.proof + self.merlin.challenge("tag", 16)

    def by_ldup(self, columns: Sequence[int], d: Sequence[int]) -> bytes:
        """Both triangles are all ones, so the response repeats the challenge."""
        self.send_pivots(columns, d)
        self.merlin.append("step", b"ldup")
        drawn = verify.uniform(self.merlin.challenge("lambda,phi"), self.q)
        self.send("z,x", list(itertools.islice(drawn, 2 * self.k)), self.q)
        self.merlin.challenge("lambda,phi")
        return self.close()

    def by_factors(self, columns: Sequence[int], d: Sequence[int]) -> bytes:
        """Both triangles are all ones."""
        self.merlin.append("step", b"factors")
        self.send_pivots(columns, d)
        for label in ("lower", "upper"):
            self.send(label, [1], self.q)
            self.send(label, [], self.q)
        self.merlin.challenge("x")
        return self.close()


AES = field_of(2, [1, 1, 0, 1, 1, 0, 0, 0])
FOUR = field_of(2, [1, 1])
NINE = field_of(3, [2, 2])
LARGE = field_of(2**255 - 19)
LARGEST = field_of(2**1024 - 105)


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
                status, output = check(matrix, self.trivial_proof())
                self.assertEqual(status, 2)
                self.assertRegex(output, f"matrix: .*{cause}")

    def test_an_entry_may_have_any_length(self) -> None:
        matrix = b"2 2 M\n1 1 " + b"9" * 5000 + b"\n0 0 0\n"
        verdict = check(matrix, self.trivial_proof())
        self.assertEqual(verdict, (1, "rejected: matrix-digest\n"))

    def test_a_stated_shape_allocates_nothing(self) -> None:
        for kind in range(1, 10):
            proof = statement(kind, 2, 2**26, bytes(32), verify.little(2**25, 8))
            self.assertEqual(check(b"", proof), (1, "rejected: truncated\n"))

    def test_a_drawn_prime_may_divide_no_denominator(self) -> None:
        prime = 2**61 + 15
        matrix = b"1 1 R\n1 1 1/%d\n0 0 0\n" % prime
        digest = verify.digest(verify.parse_sms(matrix), verify.Q)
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
                verdict = check(matrix, proof)
            self.assertEqual(verdict, (1, f"rejected: {reason}\n"))

    def test_a_huge_determinant_is_declined(self) -> None:
        value = verify.encode_integer(1 << verify.MAX_NUMBER_BITS) + b"\2\1"
        status, output = check(b"", statement(1, 0, 1, bytes(32), value))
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
        a = verify.Matrix(verify.Q, 2, 4, {0: {0: Fraction(-9, 4), 3: Fraction(1, 6)}})
        self.assertEqual(verify.height(a), (4 + 4 + 3) + (0 + 1 + 3))


class Fields(unittest.TestCase):
    def reason(self, data: bytes) -> str:
        with self.assertRaises(verify.RejectedError) as caught:
            verify.read_field(verify.Reader(data))
        return str(caught.exception)

    def test_products_in_the_field_of_aes(self) -> None:
        # From FIPS 197: a product, a pair of inverses, and a row of MixColumns.
        self.assertEqual(AES.product([0x57, 0x83]), 0xC1)
        self.assertEqual(AES.power(0x53, 254), 0xCA)
        self.assertEqual(AES.dot([2, 3, 1, 1], [0xD4, 0xBF, 0x5D, 0x30]), 0x04)
        self.assertEqual((AES.dot([], []), AES.product([])), (0, 1))

    def test_powers_of_x_in_odd_characteristic(self) -> None:
        powers = [NINE.power(3, i) for i in range(1, 9)]
        self.assertEqual(powers, [3, 4, 7, 2, 6, 8, 5, 1])

    def test_a_long_sum_of_the_largest_products(self) -> None:
        p = 2**61 - 1
        gaussian = field_of(p, [1, 0])
        largest = [gaussian.q - 1] * 5000  # (-1 - i)^2 = 2i.
        self.assertEqual(gaussian.dot(largest, largest), 10000 * p)

    def test_the_largest_degree(self) -> None:
        field = field_of(2, [int(i in (0, 2, 5, 10)) for i in range(256)])
        self.assertEqual(field.product([2**255, 2]), 0b10000100101)

    def test_a_large_prime_reduces_fractions(self) -> None:
        self.assertEqual(LARGE.element(Fraction(-1, 2)), 2**254 - 10)
        self.assertEqual(LARGE.product([2**200, 2**56]), 38)

    def test_lanes(self) -> None:
        fields = [AES, NINE, field_of(2**127 - 1), LARGE]
        self.assertEqual([field.lanes for field in fields], [17, 42, 2, 1])

    def test_large_primality(self) -> None:
        for prime in (2**64 + 13, 2**521 - 1, 8653 * 2**1010 + 1):
            self.assertTrue(verify.is_prime(prime), prime)
        # The first two are strong pseudoprimes to all twelve fixed bases.
        for composite in (
            318665857834031151167461,
            3317044064679887385961981,
            2**64,
            2**64 + 1,
            (2**127 - 1) ** 2,
        ):
            self.assertFalse(verify.is_prime(composite), composite)

    def test_the_bases_come_from_the_prime(self) -> None:
        p = 2**127 - 1
        seed = hashlib.sha3_256(b"certify prime" + b"\xff" * 15 + b"\x7f").digest()
        stream = int.from_bytes(hashlib.shake_128(seed).digest(65 * 16), "little")
        expected = [(stream >> 127 * i) % 2**127 + 2 for i in range(65)]
        with mock.patch("verify.pow", wraps=pow, create=True) as spy:
            self.assertTrue(verify.is_prime.__wrapped__(p))
        self.assertEqual([call.args[0] for call in spy.call_args_list], expected)

    def test_irreducible_polynomials_number_as_gauss_says(self) -> None:
        for p, counts in [(2, [1, 2, 3, 6, 9, 18, 30]), (3, [3, 8, 18, 48, 116])]:
            for e, count in enumerate(counts, 2):
                rings = (verify.Field(p, e, f) for f in range(p**e))
                self.assertEqual(sum(map(verify.is_irreducible, rings)), count, (p, e))

    def test_descriptions_and_their_text(self) -> None:
        for data, text in [
            ("01 0800 02 1b", "GF(2^8, x^8+x^4+x^3+x+1)"),
            ("01 0200 03 0a", "GF(3^2, x^2+2*x+2)"),
            ("01 0300 07 8401", "GF(7^3, x^3+6*x^2+4)"),
            ("09 0100 0d0000000000000001", "GF(18446744073709551629)"),
        ]:
            field = verify.read_field(verify.Reader(bytes.fromhex(data + "ff")))
            self.assertEqual(
                (str(field), field.description), (text, bytes.fromhex(data))
            )

    def test_a_bad_description_gets_its_first_reason(self) -> None:
        for data, reason in [
            (bytes.fromhex("02 0000 02"), "truncated"),
            (bytes.fromhex("00 0200"), "field"),
            (bytes.fromhex("02 0200 0200 03"), "field"),
            (bytes.fromhex("01 0200 01 03"), "field"),
            (bytes.fromhex("01 0000 02"), "field"),
            (description(2**64 - 59), "field"),
            (description(2**64 + 13, [1, 1]), "field"),
            (description(2**64), "modulus"),
            (description(3317044064679887385961981), "modulus"),
            (bytes.fromhex("01 0200 04"), "modulus"),
            (bytes.fromhex("01 0200 03"), "truncated"),
            (bytes.fromhex("01 0200 03 f3"), "range"),
            (bytes.fromhex("01 0200 03 1a"), "padding"),
            (description(5, [1, 0]), "polynomial"),
            (description(2, [0] * 256), "polynomial"),
        ]:
            with self.subTest(data=data.hex()):
                self.assertEqual(self.reason(data), reason)

    def test_an_oversized_field_is_refused_untested(self) -> None:
        with mock.patch("verify.is_prime") as is_prime:
            for data in [
                description(2**1024),
                description(2**1279 - 1),
                description(2, [1] * 257),
                description(3, [1] * 162),
                b"\xff" * 258,
            ]:
                self.assertEqual(self.reason(data), "field")
        is_prime.assert_not_called()


class MatricesOfVersion2(unittest.TestCase):
    def test_the_width_is_no_part_of_the_matrix(self) -> None:
        for field in (AES, LARGE, LARGEST):
            for w in (1, 2, 4, 8, 24, 128):
                data = described_binary(field.description, w, 2, [0, 255, 0, 0, 7, 0])
                expected = field, 3, 2, {0: {1: 255}, 2: {0: 7}}
                self.assertEqual(verify.parse_bin(data), expected)

    def test_a_description_that_ends_on_a_boundary_has_no_padding(self) -> None:
        prime = next(filter(verify.is_prime, itertools.count(2**480)))
        self.assertEqual(len(description(prime)), 64)
        data = binary(1, 1, 1, 1, description(prime) + b"\5", version=2)
        self.assertEqual(verify.parse_bin(data).rows, {0: {0: 5}})

    def test_bits(self) -> None:
        a = verify.parse_bin(binary(0, 2, 10, 2, b"\x81\2\0\1", version=2))
        self.assertEqual(
            a, (verify.Field(2), 2, 10, {0: {0: 1, 7: 1, 9: 1}, 1: {8: 1}})
        )

    def test_empty_rows_of_bits_cost_nothing(self) -> None:
        a = verify.parse_bin(binary(0, 2**62, 0, 2, b"", version=2))
        self.assertEqual(a, (verify.Field(2), 2**62, 0, {}))

    def test_refusals(self) -> None:
        good = described_binary(NINE.description, 1, 1, [8])
        for data, cause in [
            (binary(1, 1, 1, 1, b"\0"), "not a prime"),
            (binary(0, 1, 1, 2, b"\0"), "not that of"),
            (binary(16, 1, 1, 7, bytes(16)), "not that of"),
            (binary(1, 1, 1, 7, b"\0", version=3), "not that of"),
            (binary(1, 1, 1, 0, b"\0", version=2), "not that of"),
            (binary(1, 1, 1, 2, b"\0", version=2), "not that of"),
            (binary(0, 1, 1, 3, b"\0", version=2), "not that of"),
            (binary(0, 1, 10, 2, b"\0\4", version=2), "byte 65: a bit is set"),
            (binary(0, 2, 9, 2, bytes(3), version=2), "expected 68 bytes"),
            *(
                (described_binary(NINE.description, w, 1, [0]), "not that of")
                for w in (0, 3, 12, 136)
            ),
            (described_binary(NINE.description, 1, 1, [9]), "byte 128: .* below 9"),
            (described_binary(description(7), 1, 1, [0]), "invalid .field"),
            (
                described_binary(description(5, [1, 0]), 1, 1, [0]),
                "invalid .polynomial",
            ),
            (good[:127] + b"\1" + good[128:], "not that of"),
            (good[:66], "cut short"),
            (good[:127], "cut short"),
            (good + b"\0", "expected 129 bytes"),
        ]:
            with self.subTest(data=data), self.assertRaisesRegex(ValueError, cause):
                verify.parse_bin(data)

    def test_the_digest_binds_the_description(self) -> None:
        field = field_of(2, [1, 0, 0, 0, 1, 0, 0, 0, 0])
        a = verify.parse_sms(sms(6, [0, 0, 0, 0, 511, 0, 1, 2, 0, 0, 0, 256]))
        sparse, dense = "01 01000000 04000000 ff01", "00 0100 0200 0000 0000 0000 0001"
        head = b"certify matrix 2\1\x09\0\2\x11\0" + struct.pack("<QQ", 2, 6)
        expected = hashlib.sha3_256(head + verify.kt128(bytes.fromhex(sparse + dense)))
        self.assertEqual(verify.digest(a, field), expected.digest())


class ProofsOfVersion2(unittest.TestCase):
    ENTRIES = (0x57, 0x57, 0x57, 0xD4)
    MATRIX = sms(2, ENTRIES)
    PROOF = Prover(AES, MATRIX, 0xC1, 0).by_ldup([0, 1], [0x57, 0x83])
    ACCEPTED = 0, "accepted: det = 193 over GF(2^8, x^8+x^4+x^3+x+1)\n"

    def test_determinants_with_an_odd_permutation(self) -> None:
        for field, d, total, det in [
            (AES, [0x57, 0x83], 0xD4, 0xC1),
            (NINE, [3, 7], 1, 1),
            (NINE, [3, 4], 7, 5),
            (LARGE, [2**200, 2**56], 2**200 + 2**56, LARGE.p - 38),
            (LARGEST, [2**1000, 2**24], 2**1000 + 2**24, LARGEST.p - 105),
        ]:
            true, false = sms(2, [d[0], d[0], total, d[0]]), sms(2, [d[0]] * 4)
            for options, prove, equation in [
                (0, Prover.by_ldup, "ldup"),
                (1, Prover.by_factors, "factors"),
            ]:
                for a, value, verdict in [
                    (true, det, (0, f"accepted: det = {det} over {field}\n")),
                    (true, det + 1, (1, "rejected: determinant\n")),
                    (false, det, (1, f"rejected: {equation}\n")),
                ]:
                    with self.subTest(field=str(field), verdict=verdict):
                        proof = prove(Prover(field, a, value, options), [1, 0], d)
                        self.assertEqual(check(a, proof), verdict)

    def test_the_matrix_is_over_the_domain_or_states_none(self) -> None:
        isomorphic = description(2, [1, 0, 1, 1, 1, 0, 0, 0])
        other_domain = 1, "rejected: matrix-domain\n"
        for matrix, verdict in [
            (self.MATRIX, self.ACCEPTED),
            (binary(2, 2, 2, 0, struct.pack("<4h", *self.ENTRIES)), self.ACCEPTED),
            (described_binary(AES.description, 1, 2, self.ENTRIES), self.ACCEPTED),
            (described_binary(isomorphic, 1, 2, self.ENTRIES), other_domain),
            (binary(0, 2, 2, 2, bytes(2), version=2), other_domain),
        ]:
            self.assertEqual(check(matrix, self.PROOF), verdict)

    def test_an_extension_reduces_no_entry(self) -> None:
        signed = binary(1, 2, 2, 0, bytes(self.ENTRIES))
        for matrix in [signed, *(sms(2, [0, 0, 0, x]) for x in (256, -1, "1/3"))]:
            status, output = check(matrix, self.PROOF)
            self.assertEqual(status, 2)
            self.assertIn("matrix: an entry is not an integer in [0, 256)", output)

    def test_the_text_form_names_the_polynomial(self) -> None:
        text = (
            "-----BEGIN CERTIFY PROOF-----\nClaim: det = 193\n"
            "Domain: GF(2^8, x^8+x^4+x^3+x+1)\nMatrix: 2 x 2\n"
            f"Digest: {verify.digest(verify.parse_sms(self.MATRIX), AES).hex()}\n"
            f"Proof:\n{base64.encodebytes(self.PROOF).decode()}"
            "-----END CERTIFY PROOF-----\n"
        ).encode()
        self.assertEqual(check(self.MATRIX, text), self.ACCEPTED)
        other = text.replace(b"+x+1", b"+x^2+1")
        self.assertEqual(check(self.MATRIX, other), (1, "rejected: heading\n"))

    def test_damage_is_rejected(self) -> None:
        for bad in damaged(self.PROOF):
            with self.assertRaises(verify.RejectedError, msg=bad.hex()):
                verify.replay(bad)

    def test_only_what_needs_version_2_has_it(self) -> None:
        for proof, reason in [
            (opening(3, 1, 0, 1), "version"),
            (opening(2, 1, 0, 0), "version"),
            (opening(2, 1, 0, 7), "version"),
            (opening(2, 1, 0, 9), "modulus"),
            (opening(2, 9, 0, 0), "unknown-claim"),
            (opening(1, 1, 0, 1) + AES.description, "modulus"),
            (opening(2, 0, 0, 1) + description(7), "field"),
            (opening(2, 0, 0, 1) + AES.description, "unknown-claim"),
            (opening(1, 1, 8, 7), "unknown-claim"),
            (opening(1, 12, 0, 7), "unknown-claim"),
            (opening(2, 1, 9, 7), "unknown-claim"),
            (opening(2, 12, 8, 7), "unknown-claim"),
            (opening(2, 1, 8, 0), "truncated"),
            (opening(2, 12, 0, 7), "truncated"),
        ]:
            self.assertEqual(check(b"", proof), (1, f"rejected: {reason}\n"))

    def test_wide_elements_lower_the_greatest_dimension(self) -> None:
        for field, greatest in [(AES, 2**26), (LARGEST, 32537568)]:
            for kind in range(1, 10):
                for n, reason in [(greatest, "truncated"), (greatest + 1, "dimension")]:
                    proof = opening(2, kind, 0, 1) + field.description
                    proof += struct.pack("<QQ32xQ", n, n, n // 2)
                    self.assertEqual(check(b"", proof), (1, f"rejected: {reason}\n"))


class TheFieldE(unittest.TestCase):
    def test_kappa(self) -> None:
        fields = [*map(verify.Field, (2, 3, 131071, 2**61 + 15)), FOUR, LARGE]
        self.assertEqual([field.kappa for field in fields], [160, 101, 10, 3, 80, 1])

    def test_irreducible_polynomials_number_as_gauss_says(self) -> None:
        for field, counts in [
            (verify.Field(2), [2, 1, 2, 3, 6, 9, 18, 30]),
            (verify.Field(3), [3, 3, 8, 18, 48, 116]),
            (FOUR, [4, 6, 20, 60]),
            (NINE, [9, 36, 240]),
        ]:
            for degree, count in enumerate(counts, 1):
                moduli = itertools.product(range(field.q), repeat=degree)
                rings = (verify.Extension(field, g) for g in moduli)
                self.assertEqual(sum(map(verify.is_irreducible, rings)), count)

    def test_factors_of_half_the_greatest_degree_are_found(self) -> None:
        # An irreducible polynomial times its reciprocal has only roots that lie in E.
        half = 0, 2, 4, 9, 80
        degrees = [i + 80 - j for i in half for j in half]
        for g, expected in [
            ([int(i in half) for i in range(80)], True),
            ([degrees.count(i) % 2 for i in range(160)], False),
            ([int(i in (0, 2, 3, 5)) for i in range(160)], True),
        ]:
            ring = verify.Extension(verify.Field(2), tuple(g))
            self.assertEqual(verify.is_irreducible(ring), expected)

    def test_products(self) -> None:
        aes = verify.Extension(verify.Field(2), (1, 1, 0, 1, 1, 0, 0, 0))
        self.assertEqual(aes.dot([2, 3, 1, 1], [0xD4, 0xBF, 0x5D, 0x30]), 0x04)
        # y^2 = -x, and x^2 = x + 1.
        e = verify.Extension(NINE, (3, 0))
        powers = [[1, 0], [0, 1], [6, 0], [0, 6], [4, 0]]
        self.assertEqual(e.powers(e.member([0, 1]), 4), list(map(e.member, powers)))

    def test_a_long_sum_of_the_largest_products(self) -> None:
        p = 2**61 - 1
        e = verify.Extension(field_of(p, [1, 0]), (1, 0))
        largest = [p**4 - 1] * 5000  # (-1 - i)^2 (1 + y)^2 = 4iy.
        self.assertEqual(e.dot(largest, largest), e.member([0, 20000 * p]))


class Polynomials(unittest.TestCase):
    def statement(self, *lower: verify.Number, digest: bytes = bytes(32)) -> bytes:
        """That a characteristic polynomial over Q has these coefficients."""
        parts = (part for x in lower for part in x.as_integer_ratio())
        head = opening(2, 12, 0, 0) + struct.pack("<QQ", len(lower), len(lower))
        return head + digest + b"".join(map(verify.encode_integer, parts))

    def assert_declined(self, proof: bytes, cause: str) -> None:
        status, output = check(b"", proof)
        self.assertEqual(status, 2)
        self.assertIn(cause, output)

    def test_text(self) -> None:
        for lower, text in [
            ([], "1"),
            ([0], "x"),
            ([-1, -1, 0], "x^3 - x - 1"),
            ([Fraction(1, 2), 11], "x^2 + 11*x + 1/2"),
            ([-7, 1, Fraction(-5, 2)], "x^3 - 5/2*x^2 + x - 7"),
        ]:
            s = verify.Statement(verify.Reader(self.statement(*lower)))
            self.assertEqual(s.heading().splitlines()[0], f"Claim: charpoly = {text}")

    def test_a_stated_shape_allocates_nothing(self) -> None:
        for kind, options, p in [(1, 8, 2), (12, 0, 2), (12, 0, 0)]:
            proof = opening(2, kind, options, p)
            proof += struct.pack("<QQ32xB", 2**26, 2**26, 1)
            self.assertEqual(check(b"", proof), (1, "rejected: truncated\n"))

    def test_a_drawn_prime_may_divide_no_denominator(self) -> None:
        proof = self.statement(1, Fraction(1, 2**61 + 15), 1) + bytes(8)
        with mock.patch("verify.uniform", return_value=iter([15] * 4)):
            self.assertEqual(check(b"", proof), (1, "rejected: denominator\n"))

    def test_a_huge_coefficient_is_declined(self) -> None:
        huge = 2 ** (2**20)
        for x in (huge, Fraction(1, huge)):
            self.assert_declined(self.statement(0, x), "a coefficient of over")
        verdict = check(b"", self.statement(0, huge - 1))
        self.assertEqual(verdict, (1, "rejected: truncated\n"))

    def test_the_work_on_all_coefficients_is_limited(self) -> None:
        # Each costs 2^39 by the limit's measure, though its gcd is found at once.
        x = Fraction(2 ** (2**20 - 1) + 1, 2 ** (2**19 - 1))
        verdict = check(b"", self.statement(x, x, 0))
        self.assertEqual(verdict, (1, "rejected: truncated\n"))
        self.assert_declined(self.statement(x, x, 1), "coefficients too long")

    def test_a_statement_too_long_for_merlin_is_declined(self) -> None:
        proof = self.statement(1, 2)
        with mock.patch("verify.MAX_STATEMENT_BYTES", len(proof) - 1):
            self.assert_declined(proof, "a statement of over")

    def test_the_height_takes_the_greatest_coefficient(self) -> None:
        matrix = sms(2, [0] * 4)  # Each row has the height 3.
        digest = verify.digest(verify.parse_sms(matrix), verify.Q)
        for lower, bits in [([0, 0], 2), ([Fraction(-9, 4), 31], 7)]:
            s = verify.Statement(verify.Reader(self.statement(*lower, digest=digest)))
            for limit, status in [(6 + bits, 0), (5 + bits, 2)]:
                replay = mock.Mock(return_value=(s, []))
                with mock.patch.multiple(verify, MAX_HEIGHT=limit, replay=replay):
                    self.assertEqual(check(matrix, verify.MAGIC)[0], status)

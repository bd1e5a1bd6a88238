"""cm.charpoly and method=, against FLINT."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import certify_matrix as cm
import flint
import galois
import pytest
import sympy

P = 131071


def by_flint(rows, p):
    matrix = flint.nmod_mat(rows, p) if p else flint.fmpz_mat(rows)
    return [int(c) for c in matrix.charpoly().coeffs()], int(matrix.det())


def assert_agrees(rows, p):
    coefficients, determinant = by_flint(rows, p)
    proof = cm.charpoly(rows, modulus=p)
    assert cm.verify(rows, bytes(proof), modulus=p).value == coefficients, rows
    proof = cm.det(rows, modulus=p, method="black-box")
    assert proof.is_black_box == (determinant != 0), rows
    assert cm.verify(rows, bytes(proof), modulus=p).value == determinant, rows


@pytest.mark.parametrize("p", [2, 3])
def test_every_matrix_up_to_3_by_3(p):
    matrices = [
        [list(entries[at : at + n]) for at in range(0, n * n, n)]
        for n in (1, 2, 3)
        for entries in itertools.product(range(p), repeat=n * n)
    ]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda rows: assert_agrees(rows, p), matrices))


def disguised(rows, p, draw):
    """A similar matrix, by elementary operations."""
    for _ in range(6 * len(rows) if p else len(rows)):
        i, j = draw.sample(range(len(rows)), 2)
        rows[i] = [a + b for a, b in zip(rows[i], rows[j], strict=True)]
        for row in rows:
            row[j] -= row[i]
    return [[entry % p for entry in row] for row in rows] if p else rows


PLANTED = {
    "identity": lambda i, j: i == j,
    "nilpotent": lambda i, j: j == i + 1 and j not in (1, 3, 20, 37, 100),
    "hypercube": lambda i, j: (i ^ j).bit_count() == 1,
    "cycles": lambda i, j: j == i // 16 * 16 + (i + 1) % 16,
}


@pytest.mark.parametrize("p", [2, 3, P, 2**61 - 1, None])
@pytest.mark.parametrize("name", PLANTED)
def test_planted_invariant_factors(name, p):
    n = 512 if p else 128
    rows = [[int(PLANTED[name](i, j)) for j in range(n)] for i in range(n)]
    assert_agrees(rows, p)
    assert_agrees(disguised(rows, p, random.Random(n)), p)


def test_fractions_and_the_two_costs():
    draw = random.Random(1)
    rows = [
        [Fraction(draw.randint(-9, 9), j + 1) for j in range(12)] for _ in range(12)
    ]
    exact = [[flint.fmpq(a.numerator, a.denominator) for a in row] for row in rows]
    polynomial = flint.fmpq_mat(exact).charpoly()
    proof = cm.charpoly(rows)
    assert proof.value == [Fraction(int(c.p), int(c.q)) for c in polynomial.coeffs()]
    assert min(proof.timing) > 0
    assert cm.Proof.from_bytes(bytes(proof)).timing is None
    for expected in polynomial, str(polynomial), proof.value:
        assert cm.verify(rows, proof, claim="charpoly", expect=expected).verified
    with pytest.raises(cm.FalseClaim):
        cm.charpoly(rows, expect=polynomial + 1)


def test_expect_takes_the_polynomials_of_other_systems(sage):
    rows, x = [[1, 2, 0], [3, 4, 5], [0, 6, 2]], sympy.Symbol("t")
    a = sage.GF(9).gen()
    for matrix in [
        sage.matrix(sage.QQ, rows) / 2,
        sage.matrix(sage.GF(7), rows),
        sage.matrix(sage.GF(9), rows) * (a + 2) + 1,
    ]:
        polynomial = matrix.charpoly()
        for expected in polynomial, str(polynomial), str(polynomial.__pari__()):
            cm.charpoly(matrix, expect=expected)
        with pytest.raises(cm.FalseClaim):
            cm.charpoly(matrix, expect=polynomial + 1)
    polynomial = sympy.Matrix(rows).charpoly(x)
    for expected in polynomial, str(polynomial.as_expr()):
        cm.charpoly(rows, expect=expected)
    residues = flint.nmod_mat(rows, 7)
    for expected in residues.charpoly(), str(residues.charpoly()):
        cm.charpoly(residues, expect=expected)
    elements = galois.GF(8)(rows)
    polynomial = elements.characteristic_poly()
    for expected in polynomial, str(polynomial):
        cm.charpoly(elements, expect=expected)


def test_a_method_is_named_and_serves_det_alone():
    with pytest.raises(ValueError, match="black-box"):
        cm.det([[1]], method="wiedemann")
    with pytest.raises(ValueError, match="det alone"):
        cm.prove([[1]], "rank", method="black-box")

"""The package's functions."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from ._call import Call, Options
from ._errors import Rejected
from ._files import Path, replacing
from ._inputs import split
from ._inputs.expected import Expected
from ._native import Domain, Input, Question
from ._native import Proof as Intact
from ._proof import Proof

if TYPE_CHECKING:
    from typing_extensions import Unpack


def prove(
    matrix: Any,
    claim: str | None = None,
    *,
    expect: Any = None,
    side: str | None = None,
    shape: str | None = None,
    factors: bool = False,
    method: str = "auto",
    **options: Unpack[Options],
) -> Proof:
    """Computes a result about `matrix`, and returns its proof.

    matrix   A matrix or a path; (A, B, C) for product, and (A, B) for triangular.
    claim    "det", "rank", "rank-at-least", "rank-at-most", "row-profile",
             "column-profile", "rank-profile-matrix", "generic", "ldup", "charpoly",
             "product" or "triangular". The default is det for a square matrix, else rank.
    expect   The only value that may be proved, or the bound on the rank.
    side     For triangular: "right" (A·T = B, the default) or "left" (T·A = B).
    shape    For triangular: T is "lower" (the default) or "upper".
    factors  Makes the proof the factorization P·L·U·Q itself.
    method   For det: "elimination"; "black-box", for a sparse matrix that fills in; or
             "auto", which warns if it takes the latter.
    options  modulus=, field=, polynomial= and the others of `help(certify_matrix)`.

    With work_dir=, the same call resumes after a kill. It leaves the proof in that folder,
    as CLAIM-DIGEST.proof, before it removes the checkpoints.

    Raises `FalseClaim` if the claim does not hold, or not with the value expected.
    """
    question = None
    if claim is not None or side or shape:
        question = Question(claim or "rank", side, shape)
    with Call(options) as call:
        expected = Expected(expect, call.reading)

        def keep(intact: Intact) -> None:
            proof = Proof._of(intact, "proved")
            name = f"{proof.claim}-{intact.matrices[0][2][:16]}.proof"
            proof.save(os.path.join(call.work_dir or "", name))

        def work(inputs: list[Input], domain: Domain) -> Proof:
            value = expected.over(domain)
            if call.work_dir and (factors or len(inputs) > 1):
                call.reading.warnings.append(
                    "this proof is made in memory, with no checkpoints"
                )
            intact = call.cx.prove(
                inputs,
                domain,
                question,
                value,
                bool(factors),
                method,
                keep if call.work_dir else None,
            )
            return Proof._of(intact, "proved")

        return call.run(split(matrix), work)


def det(
    matrix: Any,
    *,
    expect: Any = None,
    factors: bool = False,
    method: str = "auto",
    **options: Unpack[Options],
) -> Proof:
    """Short for `prove(matrix, "det")`. The determinant is the proof's `value`."""
    return prove(
        matrix, "det", expect=expect, factors=factors, method=method, **options
    )


def charpoly(matrix: Any, *, expect: Any = None, **options: Unpack[Options]) -> Proof:
    """Short for `prove(matrix, "charpoly")`, the polynomial det(x − A).

    The proof's `value` is its coefficients, from the constant up. `expect` is such a
    list, a polynomial as text, or one of Sage, python-flint, galois or SymPy.
    """
    return prove(matrix, "charpoly", expect=expect, **options)


def rank(
    matrix: Any,
    *,
    expect: Any = None,
    factors: bool = False,
    **options: Unpack[Options],
) -> Proof:
    """Short for `prove(matrix, "rank")`. The rank is the proof's `value`."""
    return prove(matrix, "rank", expect=expect, factors=factors, **options)


def verify(
    matrix: Any,
    proof: Proof | bytes | Path,
    *,
    claim: str | None = None,
    expect: Any = None,
    side: str | None = None,
    shape: str | None = None,
    **options: Unpack[Options],
) -> Proof:
    """Checks `proof` in one pass over `matrix`, and returns it as a verified proof.

    matrix   A matrix or a path, or a tuple of them for product and triangular.
    proof    A `Proof`, its bytes, or the path of its file.
    claim    Demands this kind of claim. With no demand, any true claim is accepted.
    expect   Demands this value. With no `claim`, it also demands det of a square
             matrix and rank of any other.
    side, shape
             Demand a triangular claim with this side or shape.
    options  modulus=, field=, polynomial= and the others of `help(certify_matrix)`.

    The domain is never the proof's choice: it is the matrix's own, else that of the
    options, else Q. Raises `Rejected` unless the proof is accepted.
    """
    if isinstance(proof, str | os.PathLike):
        proof = Proof.load(proof)
    elif not isinstance(proof, Proof):
        proof = Proof.from_bytes(proof)
    intact, question = proof._intact, None
    if claim is not None:
        question = Question(claim, side, shape)
    elif side or shape:
        question = Question("triangular", side or proof.side, shape or proof.shape)
    with Call(options) as call:
        expected = Expected(expect, call.reading)

        def work(inputs: list[Input], domain: Domain) -> None:
            value = expected.over(domain)
            try:
                call.cx.verify(intact, inputs, domain, question, value)
            except Rejected as rejection:
                if rejection.reason == "matrix-domain" and domain == Domain.RATIONALS:
                    advice = "name the field with modulus= or field="
                    rejection.args = (f"{rejection}; {advice}", *rejection.args[1:])
                raise

        call.run(split(matrix), work)
    return Proof._of(intact, "verified")


def digest(matrix: Any, **options: Unpack[Options]) -> str:
    """The name by which proofs know `matrix` over its domain, in hexadecimal."""
    with Call(options) as call:
        return call.run(
            [matrix], lambda inputs, domain: call.cx.digest(inputs[0], domain)
        )


def save(
    matrix: Any, path: Path, *, packed: bool = False, **options: Unpack[Options]
) -> None:
    """Writes `matrix` to a file, whole or not at all, to be kept beside its proof.

    The extension names the format: .bin and .mtx, which state the field, or .sms, .npy
    and .csv. `packed` writes .bin at a bit an entry, over GF(2).
    """
    with Call(options) as call, replacing(path) as draft:

        def work(inputs: list[Input], domain: Domain) -> None:
            call.cx.write(inputs[0], domain, path, draft, bool(packed))

        call.run([matrix], work)

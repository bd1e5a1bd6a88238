"""Determinants, ranks and characteristic polynomials, with a proof that anyone can check.

    >>> import certify_matrix as cm
    >>> A = [[2, 1], [7, -4]]
    >>> proof = cm.det(A)
    >>> proof.value
    -15
    >>> cm.verify(A, bytes(proof)).value
    -15

A matrix is a list of rows, a path, or a matrix of NumPy, SciPy, SymPy, python-flint,
galois or Sage. It is never changed. Every function takes these options:

    modulus     Take the entries modulo this prime, below 2^1024.
    field       Take them in this field: 256, "2^8", or a field of Sage, galois or
                python-flint. The element Σ c_i·x^i is the integer Σ c_i·p^i.
    polynomial  The polynomial of `field`, as "x^8+x^4+x^3+x+1" or 0x11b. The default
                is Conway's.
    format      How to read a file whose content leaves doubt. `rows`, `cols` and
                `element` describe one of the format "raw".
    member      The matrix to take from a .npz, a .mat or an archive; or a list, with a
                name for each of the matrices.
    threads     How many to work on. The default is one for each core.
    memory      Raise MemoryError rather than work in more than so many bytes, or than
                a size such as "12G".
    work_dir    A folder for what does not fit in memory, and for the checkpoints from
                which a proof resumes. `stripe_rows` sets how many rows each has.
    progress    False hides the progress of long work.

A matrix that knows its finite field needs no `modulus` or `field`, and one that disagrees
with them is a ValueError. With neither, a matrix is over the rationals.
"""

from ._api import charpoly, det, digest, prove, rank, save, verify
from ._errors import FalseClaim, Fault, InputWarning, Rejected, Unverified
from ._native import VERSION as __version__
from ._proof import Proof

__all__ = [
    "FalseClaim",
    "Fault",
    "InputWarning",
    "Proof",
    "Rejected",
    "Unverified",
    "__version__",
    "charpoly",
    "det",
    "digest",
    "prove",
    "rank",
    "save",
    "verify",
]

"""A proof, and what is known of it."""

import os
from collections.abc import Iterator
from typing import Any, Literal, NoReturn

from . import _native
from ._call import Call
from ._errors import Unverified, WrongType, type_name
from ._files import Path, replacing

Status = Literal["proved", "verified", "unverified"]

PIECE_BYTES = 1 << 20
SHOWN_CHARACTERS = 120


class Proof:
    """A claim about one or more matrices, with the bytes that prove it.

    It comes from `prove`, from `verify`, or from `load`, `from_bytes` or a pickle. One
    that is only loaded is intact and may be false, so it has no `value`.
    """

    __module__ = "certify_matrix"
    __slots__ = ("_intact", "_status")

    _intact: _native.Proof
    _status: Status

    def __init__(self, *arguments: NoReturn) -> None:
        raise TypeError("a Proof comes from prove, verify, Proof.load or from_bytes")

    @classmethod
    def _of(cls, intact: _native.Proof, status: Status) -> "Proof":
        proof = cls.__new__(cls)
        proof._intact, proof._status = intact, status
        return proof

    @classmethod
    def _read(cls, name: str, pieces: Iterator[bytes]) -> "Proof":
        with Call({}) as call:
            intact = call.watch(lambda: call.cx.read_proof(name, pieces))
        return cls._of(intact, "unverified")

    @classmethod
    def load(cls, path: Path) -> "Proof":
        """The unverified proof in a file, binary or text. `Rejected` if it is damaged."""

        def pieces() -> Iterator[bytes]:
            with open(os.fspath(path), "rb", buffering=0) as file:
                while piece := file.read(PIECE_BYTES):
                    yield piece

        return cls._read(printable(path), pieces())

    @classmethod
    def from_bytes(cls, data: bytes | bytearray | memoryview | str) -> "Proof":
        """As `load`, from what `bytes(proof)` or `to_armor` gave."""
        if isinstance(data, str):
            data = data.encode(errors="replace")
        if not isinstance(data, bytes | bytearray | memoryview):
            raise WrongType(f"a proof is bytes or text, not {type_name(data)}")
        return cls._read("the proof", iter([bytes(data)]))

    @property
    def value(self) -> Any:
        """What is proved. Raises `Unverified` if the proof has only been loaded.

        It is an int or a Fraction; a list of indices for a profile, and of (row, column)
        for the rank profile matrix; a dict of "columns" and "diagonal" for ldup; the
        coefficients from the constant up for charpoly; None for product and triangular.
        """
        if self._status == "unverified":
            raise Unverified(
                "this proof has only been loaded, and may be false: use"
                " verify(matrix, proof).value, or claimed_value for what it says"
            )
        return self._intact.value

    @property
    def claimed_value(self) -> Any:
        """The value that the proof states, true or not."""
        return self._intact.value

    @property
    def verified(self) -> bool:
        """Whether `verify` returned this object."""
        return self._status == "verified"

    @property
    def claim(self) -> str:
        """The kind of claim, such as "det" or "row-profile"."""
        return self._intact.question.name

    @property
    def side(self) -> str | None:
        """For triangular, "left" (T·A = B) or "right" (A·T = B)."""
        return self._intact.question.side

    @property
    def shape(self) -> str | None:
        """For triangular, the shape of T: "lower" or "upper"."""
        return self._intact.question.shape

    @property
    def field(self) -> str:
        """The domain, as `field=` takes it: "Q", "GF(7)", "GF(2^2, x^2+x+1)"."""
        return str(self._intact.domain)

    @property
    def modulus(self) -> int | None:
        """The order of the field, or None over Q."""
        return self._intact.domain.order

    @property
    def matrices(self) -> list[tuple[int, int, str]]:
        """The rows, the columns and the digest of each matrix that it is about."""
        return self._intact.matrices

    @property
    def has_factors(self) -> bool:
        """Whether the proof is the factorization P·L·U·Q itself."""
        return self._intact.has_factors

    @property
    def is_black_box(self) -> bool:
        """Whether it is the black-box proof of a determinant."""
        return self._intact.is_black_box

    @property
    def timing(self) -> tuple[float, float] | None:
        """For a proof over Q just made, the seconds of computing and those of proving."""
        return self._intact.timing

    def to_armor(self) -> str:
        """The text form, with the claim readable on top."""
        return self._intact.to_armor()

    def save(self, path: Path, *, armor: bool = False) -> None:
        """Writes the proof to a file, whole or not at all; as text if `armor`."""
        with replacing(path) as draft, open(draft, "wb") as file:
            file.write(self.to_armor().encode() if armor else bytes(self))

    def __bytes__(self) -> bytes:
        return self._intact.to_bytes()

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle is a file like any other, so it does not carry the verdict.
        return type(self).from_bytes, (bytes(self),)

    def __copy__(self) -> "Proof":
        return self

    def __deepcopy__(self, memo: object) -> "Proof":
        return self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Proof):
            return NotImplemented
        return bytes(self) == bytes(other)

    def __hash__(self) -> int:
        return hash(bytes(self))

    def __repr__(self) -> str:
        claim = self._intact.sentence()
        if len(claim) > SHOWN_CHARACTERS:
            half = SHOWN_CHARACTERS // 2
            claim = f"{claim[:half]}…{claim[-half:]}"
        shapes = ", ".join(f"{rows} × {cols}" for rows, cols, _ in self.matrices)
        return (
            f"<Proof, {self._status}: {claim} over {self.field},"
            f" for {shapes}; {self._intact.size} bytes>"
        )

    def _repr_svg_(self) -> str | None:
        """A notebook shows a profile's picture, which would hide the word unverified."""
        return None if self._status == "unverified" else self._intact.to_svg()


def printable(path: Path) -> str:
    return os.fsdecode(path).encode(errors="replace").decode()

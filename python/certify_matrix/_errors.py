"""What is raised, and what is warned of."""

import re
import sys
import warnings


class Rejected(Exception):
    """The verifier does not accept the proof.

    `kind` is "damaged", "other-matrix", "other-claim" or "false". `reason` is the
    specification's name for the check that failed, such as "matrix-digest".
    """

    __module__ = "certify_matrix"

    def __init__(self, message: str, kind: str, reason: str) -> None:
        super().__init__(message, kind, reason)
        self.kind = kind
        self.reason = reason

    def __str__(self) -> str:
        return str(self.args[0])


class FalseClaim(Exception):
    """What `prove` was asked to prove is false. The text says what is true."""

    __module__ = "certify_matrix"


class Unverified(Exception):
    """The value of a proof was asked for, and the proof has only been loaded."""

    __module__ = "certify_matrix"


class Fault(RuntimeError):
    """certify's test of its own work failed: faulty hardware, or a bug."""

    __module__ = "certify_matrix"


class InputWarning(UserWarning):
    """Something was skipped, assumed or doubted in reading or writing a matrix,
    or the prover chose a method whose proofs need a newer verifier."""

    __module__ = "certify_matrix"


class WrongType(TypeError, ValueError):
    """Bad input of the wrong type, which callers may expect under either name."""


def type_name(value: object) -> str:
    kind = type(value)
    return f"{kind.__module__}.{kind.__qualname__}".removeprefix("builtins.")


def with_keywords(message: str) -> str:
    """The library's advice names the command's flags, which are keywords here."""
    message = re.sub(
        r"(?<=[ (])--(format|element|method) ([a-z][\w-]*)", r'\1="\2"', message
    )
    message = re.sub(r"(?<= )--field '?(GF\([^']*\)|[\d^]+)'?", r'field="\1"', message)
    message = re.sub(r"(?<=[ (])--member NAME", "member=", message)
    message = message.replace("--work-dir DIR", "work_dir=")
    message = message.replace("--memory SIZE", "memory=")
    message = re.sub(r"(?<= )--modulus (?=\d)", "modulus=", message)
    flags = "modulus|field|polynomial|format|element|rows|cols|member"
    return re.sub(rf"(?<=[ (])--({flags})\b", r"\1=", message)


def warn(message: str) -> None:
    """Warns in the name of the line that called this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(
        "certify_matrix."
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(with_keywords(message), InputWarning, stacklevel=level)

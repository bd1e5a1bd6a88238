"""The argument `expect=`."""

from typing import Any

from .._native import Domain
from .lists import is_row
from .loaded import is_a
from .matrix import Reading
from .scalars import Scalars


def coefficients(given: Any) -> list[Any] | None:
    """Those of another library's polynomial, from the constant up."""
    if is_a(given, "sympy", "Poly"):
        return list(given.all_coeffs())[::-1]
    if is_a(given, "galois", "Poly"):
        return list(given.coeffs)[::-1]
    if is_a(given, "sage.rings.polynomial.polynomial_element", "Polynomial"):
        return list(given.list())
    kind = type(given)
    if kind.__module__.startswith("flint") and kind.__name__.endswith("_poly"):
        return list(given.coeffs())
    return None


class Expected:
    """A value in the plain types that the library takes, and the field that it knows."""

    def __init__(self, given: object, reading: Reading) -> None:
        self.scalars = Scalars(reading, "expect=")
        self.value: object
        if given is None or isinstance(given, str):
            self.value = given
        elif isinstance(given, dict):
            keys = {"columns", "diagonal"}
            if given.keys() != keys or not all(map(is_row, given.values())):
                raise ValueError(
                    'expect=: a dict has the lists "columns" and "diagonal"'
                )
            self.value = {key: self.plain(given[key], depth=1) for key in keys}
        elif (listed := coefficients(given)) is not None:
            self.value = self.plain(listed, depth=1)
        else:
            self.value = self.plain(given, depth=2)

    def plain(self, given: Any, depth: int) -> object:
        is_array = is_a(given, "numpy", "ndarray") and given.ndim > 0
        if depth > 0 and (is_array or is_row(given)):
            return [self.plain(item, depth - 1) for item in given]
        return self.scalars.exact(given)

    def over(self, domain: Domain) -> object:
        if self.scalars.domain not in (None, domain):
            raise ValueError(
                f"expect= is in {self.scalars.domain}, but the matrix is over {domain}"
            )
        return self.value

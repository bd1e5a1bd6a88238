"""One call to the package: its options, its domain, and the thread that works for it."""

from __future__ import annotations

import operator
import os
import re
import threading
from collections.abc import Callable, Sequence
from types import TracebackType
from typing import TYPE_CHECKING, Any, SupportsIndex, TypedDict, TypeVar

from . import _inputs
from ._errors import WrongType, type_name, warn, with_keywords
from ._files import Path
from ._inputs import Matrix, Reading
from ._inputs.fields import named_domain
from ._native import Context, Domain, Input
from ._progress import TICK, Progress

if TYPE_CHECKING:
    from typing_extensions import Self

T = TypeVar("T")

# How long cancelled work is waited for. An operation on a very long number or a read
# from a silent pipe cannot be interrupted, and is left to end in the background.
GRACE = 0.2

# Over a finite field, so few entries take too little time to need a thread.
FEW_ENTRIES = 1024


class Options(TypedDict, total=False):
    """The keywords that every function takes. The package's docstring explains them."""

    modulus: SupportsIndex | str | None
    field: Any
    polynomial: Any
    format: str | None
    element: str | None
    rows: SupportsIndex | None
    cols: SupportsIndex | None
    member: str | Sequence[str | None] | None
    threads: SupportsIndex | None
    memory: SupportsIndex | str | None
    work_dir: Path | None
    stripe_rows: SupportsIndex | None
    progress: bool


def count(name: str, value: SupportsIndex | None, allowed: range) -> int | None:
    if value is None:
        return None
    if not isinstance(value, SupportsIndex):
        raise WrongType(f"{name}= takes an integer, not {type_name(value)}")
    if operator.index(value) not in allowed:
        raise ValueError(f"{name}= must be from {allowed[0]} to {allowed[-1]}")
    return operator.index(value)


def size(value: SupportsIndex | str | None) -> int | None:
    """`memory=` in bytes. As for the command, K, M, G and T are powers of 1024."""
    if not isinstance(value, str):
        return count("memory", value, range(2**64))
    found = re.fullmatch(r"(\d+\.?\d*) *(?:([KMGT])(?:I?B)?|B?)", value.strip().upper())
    if not found:
        raise ValueError('memory= takes bytes, or a size such as "400M" or "12G"')
    unit = 1024 ** " KMGT".index(found[2] or " ")
    return int(min(float(found[1]) * unit, 2**63))


def folder(value: Path | None) -> str | None:
    if value is not None and not isinstance(value, str | os.PathLike):
        raise WrongType(f"work_dir= takes a path, not {type_name(value)}")
    if value == "":
        raise ValueError("work_dir= needs the name of a folder")
    # Another thread may change the current folder while the work goes on.
    return None if value is None else os.path.abspath(value)


def text(name: str, value: object) -> str | None:
    if value is None or isinstance(value, str):
        return value
    raise WrongType(f"{name}= takes a name, not {type_name(value)}")


def members(given: object, matrices: int) -> list[str | None]:
    """`member=` is one name for all the matrices, or a list with one for each."""
    names = given if isinstance(given, list | tuple) else [given] * matrices
    if len(names) != matrices:
        raise ValueError(f"member= takes one name, or a list of {matrices}")
    return [text("member", name) for name in names]


class Call:
    """Leaving it, as a context manager, erases the progress and gives the warnings."""

    def __init__(self, options: Options) -> None:
        if unknown := options.keys() - Options.__optional_keys__:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        self.options = options
        self.work_dir = folder(options.get("work_dir"))
        self.cx = Context(
            count("threads", options.get("threads"), range(1, 1025)),
            size(options.get("memory")),
            self.work_dir,
            count("stripe_rows", options.get("stripe_rows"), range(1, 2**32)),
        )
        self.progress = Progress(options.get("progress", True))
        self.reading = Reading(
            self.progress,
            {
                "format": text("format", options.get("format")),
                "element": text("element", options.get("element")),
                "rows": count("rows", options.get("rows"), range(2**64)),
                "cols": count("cols", options.get("cols"), range(2**64)),
            },
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.progress.close()
        if isinstance(error, KeyboardInterrupt):
            return
        if error and type(error) in (ValueError, MemoryError) and error.args:
            error.args = (with_keywords(str(error)),)
        for message in self.reading.warnings + self.cx.take_warnings():
            warn(message)

    def run(
        self, given: Sequence[object], work: Callable[[list[Input], Domain], T]
    ) -> T:
        """Does `work` on the given matrices, over the domain that is settled for them."""
        options = self.options
        named = self.reading.named = named_domain(
            options.get("modulus"), options.get("field"), options.get("polynomial")
        )
        # Sage's objects must be read on the thread that owns them.
        matrices = self.read(given)

        def open_and_work() -> T:
            inputs = [matrix.open(self.cx) for matrix in matrices]
            stated = [matrix.domain for matrix in matrices]
            stated += [opened.stated_domain(named) for opened in inputs]
            return work(inputs, settle(stated, named))

        if is_brief(matrices, named) and self.work_dir is None:
            return open_and_work()
        return self.watch(open_and_work)

    def read(self, given: Sequence[object]) -> list[Matrix]:
        matrices, file_options = [], self.reading.file_options
        has_file = any(isinstance(matrix, str | os.PathLike) for matrix in given)
        names = members(self.options.get("member"), len(given))
        for matrix, member in zip(given, names, strict=True):
            file_options["member"] = member
            for name, value in file_options.items():
                if value is not None and not has_file:
                    raise ValueError(f"{name}= tells how to read a file; leave it out")
            matrices.append(_inputs.read(matrix, self.reading))
        return matrices

    def watch(self, work: Callable[[], T]) -> T:
        """Does `work` on another thread. This one shows progress and takes Ctrl-C."""
        results: list[T] = []
        errors: list[BaseException] = []
        done = threading.Event()

        def work_and_report() -> None:
            try:
                results.append(work())
            except BaseException as error:  # noqa: BLE001 (the caller raises it)
                errors.append(error)
            done.set()

        worker = threading.Thread(target=work_and_report, name="certify", daemon=True)
        try:
            try:
                worker.start()
            except RuntimeError:
                # The system has no thread to spare, or Python is shutting down.
                return work()
            while not done.wait(TICK):
                self.progress.show(*self.cx.progress())
        except BaseException:
            self.cx.cancel()
            if worker.is_alive():
                done.wait(GRACE)
            raise
        if errors:
            raise errors.pop()
        return results[0]


def settle(stated: Sequence[Domain | None], named: Domain | None) -> Domain:
    """The domain that the matrices state, else that of the keywords, else Q."""
    known = [domain for domain in stated if domain is not None]
    if not known:
        return named or Domain.RATIONALS
    for other in known:
        if other != known[0]:
            raise ValueError(f"one matrix is over {known[0]} and another over {other}")
    if named is not None and named != known[0]:
        raise ValueError(
            f"the matrix is over {known[0]}, but the arguments ask for {named};"
            " leave them out"
        )
    return known[0]


def is_brief(matrices: Sequence[Matrix], named: Domain | None) -> bool:
    """Over Q nothing is sure to be brief, as an entry may have any length."""
    domains = [named, *(matrix.domain for matrix in matrices)]
    return any(domain and domain != Domain.RATIONALS for domain in domains) and all(
        matrix.shape is not None
        and (matrix.shape[0] + 1) * (matrix.shape[1] + 1) <= FEW_ENTRIES
        for matrix in matrices
    )

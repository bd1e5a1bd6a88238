"""Usage: flint_peer.py MATRIX det|charpoly. Prints the seconds that FLINT takes, and the value."""

import struct
import sys
import time
from pathlib import Path

from flint import fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

# In place of the modulus: a description of the field follows the header.
DESCRIBED = 1


def read_large(data: bytes, width: int, rows: int, cols: int) -> fmpz_mod_mat:
    prime = int.from_bytes(data[67 : 67 + data[64]], "little")
    starts = range(len(data) - rows * cols * width, len(data), width)
    entries = [int.from_bytes(data[at : at + width], "little") for at in starts]
    return fmpz_mod_mat(rows, cols, entries, fmpz_mod_ctx(prime))


def read_binary(path: Path) -> nmod_mat | fmpz_mat | fmpz_mod_mat:
    data = path.read_bytes()
    width, rows, cols, modulus = struct.unpack_from("<IQQQ", data, 12)
    if modulus == DESCRIBED:
        return read_large(data, width, rows, cols)
    code = {1: "b", 2: "h", 4: "i", 8: "q"}[width]
    layout = f"<{rows * cols}{code.upper() if modulus else code}"
    entries = list(struct.unpack_from(layout, data, 64))
    return (
        nmod_mat(rows, cols, entries, modulus)
        if modulus
        else fmpz_mat(rows, cols, entries)
    )


def read_sms(path: Path) -> fmpz_mat:
    header, *lines, _ = path.read_text().splitlines()
    rows, cols = map(int, header.split()[:2])
    matrix = fmpz_mat(rows, cols)
    for line in lines:
        row, col, value = map(int, line.split())
        matrix[row - 1, col - 1] = value
    return matrix


def main(path: Path, claim: str) -> None:
    matrix = read_sms(path) if path.suffix == ".sms" else read_binary(path)
    start = time.perf_counter()
    numbers = [matrix.det()] if claim == "det" else matrix.charpoly().coeffs()
    print(time.perf_counter() - start, ",".join(map(str, numbers)))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])

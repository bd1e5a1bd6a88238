// Usage: m4ri MATRIX. Prints the seconds that M4RI's PLUQ takes, and the determinant modulo 2.
#include <m4ri/m4ri.h>

#include <iostream>

#include "matrix_file.h"

int main(int, char **arguments) {
    MatrixFile file(arguments[1]);
    const rci_t n = file.order;
    mzd_t *a = mzd_init(n, n);
    file.read([&](rci_t row, rci_t column, BIT value) { mzd_write_bit(a, row, column, value); });

    mzp_t *rows = mzp_init(n), *columns = mzp_init(n);
    rci_t rank = 0;
    const double seconds = seconds_for([&] { rank = mzd_pluq(a, rows, columns, 0); });
    std::cout << seconds << ' ' << (rank == n) << '\n';
}

// Usage: fflas MATRIX. Prints the seconds that FFLAS-FFPACK's PLUQ takes, and the determinant.
#include <fflas-ffpack/fflas-ffpack.h>
#include <givaro/modular-balanced.h>

#include <iostream>

#include "matrix_file.h"

template <class Float> void run(MatrixFile &file) {
    const Givaro::ModularBalanced<Float> field(file.modulus);
    const size_t n = file.order;
    Float *a = FFLAS::fflas_new(field, n, n);
    file.read([&](size_t row, size_t column, uint64_t value) { field.init(a[row * n + column], value); });

    std::vector<size_t> row_swaps(n), column_swaps(n);
    size_t rank = 0;
    const double seconds = seconds_for([&] {
        rank = FFPACK::PLUQ(field, FFLAS::FflasNonUnit, n, n, a, n, row_swaps.data(), column_swaps.data());
    });

    Float determinant = rank == n ? field.one : field.zero;
    for (size_t t = 0; t < n; ++t) {
        field.mulin(determinant, a[t * n + t]);
        if ((row_swaps[t] != t) != (column_swaps[t] != t))
            field.negin(determinant);
    }
    std::cout << seconds << ' ' << (int64_t(determinant) + file.modulus) % file.modulus << '\n';
    FFLAS::fflas_delete(a);
}

int main(int, char **arguments) {
    MatrixFile file(arguments[1]);
    if (file.modulus < 256)
        run<float>(file);
    else
        run<double>(file);
}

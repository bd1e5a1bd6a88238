// Usage: fflas_charpoly MATRIX. Prints the seconds that FFPACK::CharPoly takes, and the coefficients.
#include <fflas-ffpack/fflas-ffpack.h>
#include <givaro/givpoly1.h>
#include <givaro/modular-balanced.h>

#include <iostream>

#include "matrix_file.h"

int main(int, char **arguments) {
    using Field = Givaro::ModularBalanced<double>;
    MatrixFile file(arguments[1]);
    const Field field(file.modulus);
    const size_t n = file.order;
    double *a = FFLAS::fflas_new(field, n, n);
    file.read([&](size_t row, size_t column, uint64_t value) { field.init(a[row * n + column], value); });

    const Givaro::Poly1Dom<Field> ring(field);
    Givaro::Poly1Dom<Field>::Element polynomial;
    std::cout << seconds_for([&] { FFPACK::CharPoly(ring, polynomial, n, a, n); });
    for (size_t t = 0; t <= n; ++t)
        std::cout << (t ? ',' : ' ') << (int64_t(polynomial[t]) + file.modulus) % file.modulus;
    std::cout << '\n';
    FFLAS::fflas_delete(a);
}

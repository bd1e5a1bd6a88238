//! The determinant of a matrix over the rationals.

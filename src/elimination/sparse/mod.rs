//! Elimination that keeps a sparse matrix sparse.

use super::*;
use crate::field::Sampler;
use crate::testing::{edge_fields, field, planted};

fn assert_eliminates(kernels: impl Iterator<Item = Kernel>, a: &Dense, case: &str) -> Pluq {
    let expected = schoolbook::eliminate(a);
    for kernel in kernels {
        let shape = (a.rows(), a.cols());
        let found = halving::eliminate(kernel, a.clone());
        assert!(found == expected, "{case} {shape:?} {kernel:?}");
    }
    expected
}

fn with_entries(field: Field, shape: (usize, usize), entry: impl Fn(usize, usize) -> u64) -> Dense {
    Dense::from_rows(field, shape.0, shape.1, |row, entries| {
        (0..shape.1).for_each(|col| entries[col] = entry(row, col));
    })
}

#[test]
fn every_small_shape_and_rank_matches_the_oracle() {
    let mut sampler = Sampler::seeded(b"small shapes");
    for field in edge_fields() {
        for shape in (0..7).flat_map(|rows| (0..7).map(move |cols| (rows, cols))) {
            for rank in 0..=shape.0.min(shape.1) {
                let (a, _) = planted(field, shape, rank, &mut sampler);
                assert_eliminates(Kernel::variants(field), &a, "planted");
            }
        }
    }
}

#[test]
fn sizes_around_the_cutoffs_match_the_oracle() {
    let mut sampler = Sampler::seeded(b"cutoffs");
    for field in edge_fields() {
        for size in [8, 9, 15, 16, 17, 31, 33, 63, 64, 65, 129] {
            let a = Dense::random(field, size, size, &mut sampler);
            assert_eliminates(Kernel::variants(field), &a, "random");
        }
    }
}

#[test]
fn planted_pivots_are_found() {
    let mut sampler = Sampler::seeded(b"planted");
    for field in edge_fields() {
        let scale = if field.modulus() == 2 { 3 } else { 1 };
        for (rows, cols, rank) in [
            (70, 90, 70),
            (100, 67, 41),
            (300, 9, 7),
            (9, 300, 9),
            (80, 80, 3),
        ] {
            let shape = (scale * rows, scale * cols);
            let (a, ones) = planted(field, shape, scale * rank, &mut sampler);
            let Pluq {
                rows, cols, rank, ..
            } = assert_eliminates(Kernel::variants(field), &a, "planted");
            assert_eq!(
                rows.into_iter().zip(cols).take(rank).collect::<Vec<_>>(),
                ones
            );
        }
    }
}

#[test]
fn structured_matrices_match_the_oracle() {
    type Pattern<'a> = &'a dyn Fn(usize, usize) -> bool;
    const SIZE: usize = 70;
    let order = Sampler::seeded(b"structured").permutation(SIZE);
    for field in edge_fields() {
        let top = field.modulus() - 1;
        let patterns: [(&str, Pattern); 5] = [
            ("zero", &|_, _| false),
            ("all p − 1", &|_, _| true),
            ("p − 1 off the diagonal", &|row, col| row != col),
            ("anti-triangular", &|row, col| row + col >= SIZE - 1),
            ("permutation", &|row, col| order[row] == col),
        ];
        for (name, pattern) in patterns {
            let a = with_entries(field, (SIZE, SIZE), |row, col| {
                top * u64::from(pattern(row, col))
            });
            assert_eliminates(Kernel::variants(field), &a, name);
        }
    }
}

#[test]
fn threads_change_nothing() {
    let mut sampler = Sampler::seeded(b"threads");
    for (p, size) in [(2, 530), (3, 150), (131_071, 150), ((1 << 61) - 1, 140)] {
        let (a, _) = planted(field(p), (size, size + 5), size - 9, &mut sampler);
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| {
                assert_eliminates(Kernel::variants(field(p)).last().into_iter(), &a, "threads")
            });
        }
    }
}

#[test]
fn solutions_multiply_back() {
    let mut sampler = Sampler::seeded(b"solve");
    for field in edge_fields() {
        let pluq = eliminate(planted(field, (140, 150), 135, &mut sampler).0);
        for (size, cols) in [(0, 3), (5, 0), (1, 1), (135, 1), (17, 2), (70, 8), (65, 70)] {
            let x = Dense::random(field, size, cols, &mut sampler);
            for (upper, transposed) in [(false, false), (false, true), (true, false), (true, true)]
            {
                let triangle =
                    with_entries(field, (size, size), |row, col| match (upper, row <= col) {
                        (true, true) | (false, false) => pluq.lu.get(row, col),
                        _ => u64::from(row == col),
                    });
                let b = if transposed {
                    triangle.transposed_times(&x)
                } else {
                    triangle.times(&x)
                };
                for kernel in Kernel::variants(field) {
                    let mut solution = b.clone();
                    pluq.solve(kernel, &mut solution, upper, transposed);
                    assert!(
                        solution == x,
                        "{size} × {cols} {upper} {transposed} {kernel:?}"
                    );
                }
            }
        }
    }
}

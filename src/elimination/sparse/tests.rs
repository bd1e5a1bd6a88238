//! The sparse elimination against the schoolbook one, on seeded matrices of many patterns.

use super::check::swept;
use super::*;
use crate::elimination::dense::schoolbook;
use crate::field::Arithmetic;
use crate::matrix::{Dense, Pivots};
use crate::testing::*;

/// From sparse rounds to the end, to dense at once.
const TUNINGS: [Tuning; 3] = [tuning(1, 1000, 0.0), tuning(2, 2, 0.05), tuning(1, 2, 1e9)];

const fn tuning(least_sample: usize, large_component: usize, dense_speed: f64) -> Tuning {
    Tuning {
        least_sample,
        large_component,
        dense_speed,
    }
}

fn eliminate_with(
    field: &Field,
    a: Sparse,
    tuning: Tuning,
    cx: &Context,
) -> Result<Factors, Error> {
    eliminate_by(
        &Strategy {
            tuning,
            ..Strategy::new(field, cx)
        },
        a,
    )
    .map(Result::unwrap)
}

#[test]
fn a_matrix_is_given_back_just_if_its_dense_part_is_past_the_allowance() {
    let (field, mut sampler) = (field(131_071), Sampler::seeded(b"allowance"));
    let filling = to_sparse(&scattered(&field, (3000, 3000), 10, &mut sampler));
    let banded = to_sparse(&patterned(
        &field,
        (3000, 3000),
        &mut sampler,
        |row, col, _| row.abs_diff(col) < 4,
    ));
    for (a, side, is_past) in [
        (&filling, 500, true),
        (&filling, 2900, false),
        (&banded, 500, false),
    ] {
        assert_eq!(exceeds(dense_cost(side), &field, a, cx()).unwrap(), is_past);
        let outcome = eliminate_within(dense_cost(side), &field, a.clone(), cx()).unwrap();
        assert_eq!(outcome.err().as_ref(), is_past.then_some(a));
    }
}

#[test]
#[ignore = "a million entries: slow without optimisation"]
fn ten_random_entries_a_row_become_costly_at_about_80_000_rows() {
    use crate::elimination::{Operand, is_costly};
    use crate::matrix::Residues;

    let (field, mut sampler) = (field(131_071), Sampler::seeded(b"costly"));
    for (size, expected) in [(72_000, false), (88_000, true)] {
        let mut a = Sparse::new(&field, size, cx()).unwrap();
        for row in 0..size {
            let mut cols = std::collections::BTreeSet::from([row]);
            while cols.len() < 10 {
                cols.insert(sampler.below(size as u64) as usize);
            }
            for col in cols {
                a.push(col, &[1 + sampler.below(131_070)]).unwrap();
            }
            a.end_row().unwrap();
        }
        let a = Operand::Held(Residues::Sparse(field.clone(), a));
        assert_eq!(is_costly(a, cx()).unwrap(), expected, "{size}");
    }
}

fn scattered(field: &Field, shape: (usize, usize), per_row: u64, sampler: &mut Sampler) -> Dense {
    patterned(field, shape, sampler, |_, _, sampler| {
        sampler.below(shape.1 as u64) < per_row
    })
}

/// The transpose of the given rows.
fn as_columns(a: &Dense, rows: &[usize]) -> Dense {
    transposed(&a.gather_rows(rows.iter().copied(), cx()).unwrap())
}

fn shuffled(a: &Dense, sampler: &mut Sampler) -> Dense {
    let once = as_columns(a, &permutation(a.rows(), sampler));
    as_columns(&once, &permutation(a.cols(), sampler))
}

fn examples(field: &Field, sampler: &mut Sampler) -> Vec<Dense> {
    let mut examples = Vec::new();
    for shape in [
        (0, 0),
        (0, 3),
        (3, 0),
        (1, 1),
        (9, 9),
        (40, 40),
        (60, 15),
        (15, 60),
    ] {
        examples.extend([0, 1, 3, 6].map(|per_row| scattered(field, shape, per_row, sampler)));
    }
    for (rows, inner, cols) in [(50, 20, 50), (70, 30, 40), (30, 25, 70)] {
        let left = scattered(field, (rows, inner), 2, sampler);
        examples.push(
            left.times(&scattered(field, (inner, cols), 5, sampler), cx())
                .unwrap(),
        );
    }
    examples.extend([1, 7, 20].map(|rank| planted(field, (20, 20), rank, sampler).0));
    let patterns: [fn(usize, usize) -> bool; 7] = [
        |i, j| i.abs_diff(j) <= 1,
        |i, j| i.abs_diff(j) == 1,
        |i, j| i.abs_diff(j) <= 3,
        |i, j| i / 4 == j / 4,
        |i, j| (i + 2).ilog2() == (j + 2).ilog2(),
        |i, j| i == j || i == 0 || j == 0,
        |i, j| (i / 6).abs_diff(j / 6) + (i % 6).abs_diff(j % 6) <= 1,
    ];
    for pattern in patterns {
        let a = patterned(field, (48, 48), sampler, |i, j, _| pattern(i, j));
        examples.extend([shuffled(&a, sampler), a]);
    }
    examples
}

fn identity(field: &Field, size: usize) -> Dense {
    let mut identity = Dense::zeros(field, size, size, cx()).unwrap();
    (0..size).for_each(|t| identity.write(t, t, field.one()));
    identity
}

fn assert_factors(a: &Dense, factors: &Factors, sampler: &mut Sampler) -> Result<(), Error> {
    let (field, pivots, cx) = (a.field(), factors.pivots(), cx());
    let rank = pivots.rank();
    assert_eq!(rank, schoolbook::eliminate(a).rank, "{a:?}");
    let minor = as_columns(&as_columns(a, &pivots.rows), &pivots.cols);
    let expected = schoolbook::eliminate(&minor);
    assert!(expected.cols.is_sorted() && expected.rank == rank, "{a:?}");
    assert_eq!(pivots.diagonal, expected.lu.diagonal(rank, cx)?, "{a:?}");

    for size in [0, rank / 3, rank.saturating_sub(2), rank] {
        let b = uniform(field, (size, 3), sampler);
        let (block, solution) = (
            minor.gather(0..size, 0..size, cx)?,
            factors.solve(b.clone(), cx)?,
        );
        assert_eq!(block.times(&solution, cx)?, b, "{a:?}");
    }

    let mut free = uniform(field, (a.cols(), field.lanes()), sampler);
    let zeros = Dense::zeros(field, rank, field.lanes(), cx)?;
    free.scatter_rows(pivots.cols.iter().copied(), &zeros);
    let mut v = free.clone();
    factors.complete_kernel(&mut v, cx)?;
    assert!(a.times(&v, cx)?.is_zero(), "{a:?}");
    v.scatter_rows(pivots.cols.iter().copied(), &zeros);
    assert_eq!(v, free, "{a:?}");

    if (rank, rank) == (a.rows(), a.cols()) {
        let lower = swept(factors.lower_sweep(rank, cx)?, &identity(field, rank), cx)?;
        let mut upper = swept(factors.upper_sweep(rank, cx)?, &identity(field, rank), cx)?;
        upper.scale_rows(&pivots.diagonal, cx)?;
        assert_eq!(lower.transposed_times(&upper, cx)?, minor, "{a:?}");
    }
    Ok(())
}

#[test]
fn the_factors_agree_with_schoolbook_elimination() {
    let mut sampler = Sampler::seeded(b"sparse elimination");
    for field in edge_fields() {
        for a in examples(&field, &mut sampler) {
            for tuning in TUNINGS {
                let factors = eliminate_with(&field, to_sparse(&a), tuning, cx());
                let factors = factors.unwrap_or_else(|error| panic!("{error}: {tuning:?} {a:?}"));
                assert_factors(&a, &factors, &mut sampler).unwrap();
            }
        }
    }
}

/// Rows from lists of entries, in any order, with rows and columns shuffled.
fn shuffled_lists(field: &Field, cols: usize, lists: &[Vec<(usize, i64)>]) -> Sparse {
    let mut sampler = Sampler::seeded(b"lists");
    let (mut a, places) = (
        Sparse::new(field, cols, cx()).unwrap(),
        permutation(cols, &mut sampler),
    );
    for row in permutation(lists.len(), &mut sampler) {
        let mut entries: Vec<_> = (lists[row].iter())
            .map(|&(col, value)| (places[col], field.prime().unwrap().reduce_signed(value)))
            .filter(|entry| entry.1 != 0)
            .collect();
        entries.sort_unstable();
        entries
            .into_iter()
            .for_each(|(col, value)| a.push(col, &[value]).unwrap());
        a.end_row().unwrap();
    }
    a
}

/// Each vertex's degree on the diagonal, and −1 for each edge.
fn laplacian(
    field: &Field,
    vertices: usize,
    edges: impl Iterator<Item = (usize, usize)>,
) -> Sparse {
    let mut lists = vec![Vec::new(); vertices];
    for (u, v) in edges {
        lists[u].push((v, -1));
        lists[v].push((u, -1));
    }
    for (vertex, list) in lists.iter_mut().enumerate() {
        list.push((vertex, list.len() as i64));
    }
    shuffled_lists(field, vertices, &lists)
}

/// From matchings of `size` edges in the complete graph to those of one edge fewer.
fn matching_boundary(field: &Field, vertices: usize, size: usize) -> Sparse {
    let edges = (0..vertices).flat_map(|u| (0..u).map(move |v| 1u32 << u | 1 << v));
    let (mut faces, mut smaller) = (vec![Vec::new()], Vec::new());
    for _ in 0..size {
        let extended = faces.iter().flat_map(|face: &Vec<u32>| {
            let fits = |edge: &u32| face.iter().all(|other| other & edge == 0 && other < edge);
            (edges
                .clone()
                .filter(fits)
                .map(|edge| [face, &[edge][..]].concat()))
            .collect::<Vec<_>>()
        });
        let extended = extended.collect();
        smaller = std::mem::replace(&mut faces, extended);
    }
    let boundary = |face: &Vec<u32>| {
        let without = |k: usize| smaller.binary_search(&[&face[..k], &face[k + 1..]].concat());
        (0..size)
            .map(|k| (without(k).unwrap(), 1 - 2 * (k as i64 % 2)))
            .collect()
    };
    let lists: Vec<_> = faces.iter().map(boundary).collect();
    shuffled_lists(field, smaller.len(), &lists)
}

/// The rank, the number of sparse rounds, and the size of the largest dense corner.
fn outline(field: &Field, a: &Sparse, tuning: Tuning) -> (usize, usize, usize) {
    let (mut sampler, cx) = (Sampler::seeded(b"outline"), cx());
    let outcome = Strategy {
        tuning,
        ..Strategy::new(field, cx)
    }
    .eliminate(a, &mut sampler)
    .unwrap()
    .unwrap();
    let corners = outcome.minors.iter().map(|minor| minor.rows.len());
    let (count, corner) = (outcome.rounds.len(), corners.max().unwrap());
    let factors = Factors::new(field, a.clone(), outcome, cx).unwrap();
    factors.check(&mut sampler, cx).unwrap();
    (factors.pivots().rank(), count, corner)
}

#[test]
fn a_boundary_matrix_shows_its_torsion_and_leaves_a_small_corner() {
    // The homology of this complex has 3-torsion of rank 8.
    for (p, expected) in [(2, 875), (3, 867), (42_013, 875), (u64::MAX - 58, 875)] {
        let a = matching_boundary(&field(p), 9, 4);
        for a in [a.transposed(cx()).unwrap(), a] {
            let tuning = Tuning {
                least_sample: 4,
                ..Tuning::of(&field(p))
            };
            let (rank, _, corner) = outline(&field(p), &a, tuning);
            assert!(rank == expected && corner < 30, "p = {p}: {rank}, {corner}");
        }
    }
}

#[test]
fn a_shuffled_band_or_grid_leaves_a_corner_of_about_its_width() {
    let field = &field(42_013);
    for (width, length) in [(1, 5000), (7, 700), (70, 70)] {
        let vertices = width * length;
        let along = (width..vertices).map(|v| (v - width, v));
        let across = (0..vertices).filter(|v| v % width > 0).map(|v| (v - 1, v));
        let a = laplacian(field, vertices, along.chain(across));
        let (rank, rounds, corner) = outline(field, &a, Tuning::of(field));
        assert_eq!((rank, rounds), (vertices - 1, 1));
        assert!(corner <= 2 * width, "{corner} for a width of {width}");
    }
}

#[test]
fn a_mesh_with_no_large_triangle_is_shrunk_by_markowitz_rounds() {
    let (field, mut sampler) = (&field(131_071), Sampler::seeded(b"mesh"));
    // Each new vertex splits a random face in three.
    let (mut faces, mut edges) = (vec![[0, 1, 2]], vec![(0, 1), (1, 2), (0, 2)]);
    for vertex in 3..3000 {
        let [u, v, w] = faces.swap_remove(sampler.below(faces.len() as u64) as usize);
        faces.extend([[u, v, vertex], [v, w, vertex], [u, w, vertex]]);
        edges.extend([u, v, w].map(|end| (end, vertex)));
    }
    let a = laplacian(field, 3000, edges.into_iter());
    let [(_, _, at_once), (rank, rounds, shrunk)] =
        [1e9, 10.0].map(|dense_speed| outline(field, &a, tuning(16, 16, dense_speed)));
    assert!(
        rank == 2999 && rounds > 2 && 10 * shrunk < at_once,
        "{rounds}, {shrunk}, {at_once}"
    );
}

#[test]
fn dense_blocks_on_a_shuffled_diagonal_are_eliminated_one_by_one() {
    let (field, mut sampler) = (&field(131_071), Sampler::seeded(b"blocks"));
    let a = patterned(field, (400, 400), &mut sampler, |i, j, _| i / 20 == j / 20);
    let a = to_sparse(&shuffled(&a, &mut sampler));
    assert_eq!(outline(field, &a, tuning(4, 16, 10.0)), (400, 21, 19));
}

#[test]
fn the_choice_of_sparse_follows_the_time_and_the_memory() {
    let (large, small) = (&field(42_013), &field(2));
    assert!(suits(large, (1 << 26, 1 << 26), 0) && suits(small, (10_395, 17_325), 51_975));
    assert!(suits(large, (2000, 2000), 42_000) && !suits(large, (2000, 2000), 400_000));
    assert!(!suits(large, (30, 30), 30) && !suits(small, (100_000, 100_000), 100_000_000));
}

#[test]
fn the_pivots_do_not_depend_on_the_threads() {
    let field = &field(251);
    let a = to_sparse(&scattered(
        field,
        (400, 400),
        12,
        &mut Sampler::seeded(b"threads"),
    ));
    let [one, three] = [1, 3].map(|threads| {
        let factors = eliminate(field, a.clone(), &Context::new().with_threads(threads));
        factors.unwrap().pivots().clone()
    });
    assert_eq!(one, three);
}

#[test]
fn factors_of_a_matrix_that_differs_in_one_entry_fail_the_check() {
    let mut sampler = Sampler::seeded(b"faults");
    for field in edge_fields() {
        for (shape, rank) in [((5, 5), 5), ((6, 5), 3)] {
            let (a, _) = planted(&field, shape, rank, &mut sampler);
            let mut factors = eliminate_with(&field, to_sparse(&a), TUNINGS[1], cx()).unwrap();
            // Outside the minor, an entry is held to it by the rank alone.
            for (row, col) in (0..shape.0).flat_map(|row| (0..5).map(move |col| (row, col))) {
                let mut other = a.clone();
                other.write(row, col, &plus(&field, &a.element(row, col), field.one()));
                factors.a = to_sparse(&other);
                let Pivots { rows, cols, .. } = factors.pivots();
                let wrong = rows.contains(&row) && cols.contains(&col)
                    || schoolbook::eliminate(&other).rank != rank;
                let failed = matches!(factors.check(&mut sampler, cx()), Err(Error::Fault(_)));
                assert_eq!(failed, wrong, "({row}, {col}) of {a:?}");
            }
        }
    }
}

#[test]
fn a_wrong_diagonal_fails_the_check() {
    let field = &field(251);
    let (a, _) = planted(field, (6, 6), 6, &mut Sampler::seeded(b"diagonal"));
    for t in 0..6 {
        let mut factors = eliminate_with(field, to_sparse(&a), TUNINGS[2], cx()).unwrap();
        field.negate(factors.pivots.diagonal.at_mut(t));
        assert!(matches!(
            factors.check(&mut Sampler::seeded(b""), cx()),
            Err(Error::Fault(_))
        ));
    }
}

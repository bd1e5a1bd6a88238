use super::limbs::{Cut, Scheme, cut_wide, evaluate};
use super::*;
use crate::field::{Field, Sampler};
use crate::matrix::Dense;
use crate::testing::{edge_fields, field};

fn schoolbook(c: &Dense, sign: Sign, a: &Dense, b: &Dense) -> Dense {
    let field = c.field();
    Dense::from_rows(field, c.rows(), c.cols(), |row, entries| {
        for (col, entry) in entries.iter_mut().enumerate() {
            let terms = (0..a.cols()).map(|inner| field.mul(a.get(row, inner), b.get(inner, col)));
            let sum = terms.fold(0, |sum, term| field.add(sum, term));
            *entry = field.add(
                c.get(row, col),
                if sign == Sign::Plus {
                    sum
                } else {
                    field.neg(sum)
                },
            );
        }
    })
}

fn assert_product(kernel: Kernel, expected: &Dense, c: &Dense, sign: Sign, left: Left, b: &Dense) {
    let mut found = c.clone();
    kernel.add_product(&mut found.view_mut(), sign, left, b.view());
    let case = (c.rows(), b.rows(), b.cols(), sign, left.transposed);
    assert!(found == *expected, "{case:?} {kernel:?}");
}

fn assert_random_product(field: Field, (m, k, n): (usize, usize, usize), sampler: &mut Sampler) {
    let [c, a, b] =
        [(m, n), (m, k), (k, n)].map(|(rows, cols)| Dense::random(field, rows, cols, sampler));
    let sign = [Sign::Plus, Sign::Minus][sampler.below(2) as usize];
    let (expected, turned) = (schoolbook(&c, sign, &a, &b), a.transposed());
    for kernel in Kernel::variants(field) {
        for left in [a.view().into(), Left::transpose_of(turned.view())] {
            assert_product(kernel, &expected, &c, sign, left, &b);
        }
    }
}

fn prime_at_most(bound: u64) -> Field {
    (2..=bound).rev().find_map(Field::new).unwrap()
}

fn portable_scheme(field: Field) -> Scheme {
    Scheme::of(Kernel::variants(field).next().unwrap())
}

fn planes(field: Field) -> usize {
    let scheme = portable_scheme(field);
    scheme.outer.points * scheme.inner.map_or(1, |inner| inner.points)
}

/// The last prime of each scheme and the first of the next, and those around the other bounds.
fn boundary_fields() -> Vec<Field> {
    let mut bounds = vec![1 << 8, 1 << 19, 1 << 23, 1 << 32, 1 << 62, 1 << 63];
    for most in [1, 2, 3, 9] {
        let (mut low, mut high) = (3, u64::MAX);
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if planes(prime_at_most(middle)) <= most {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        bounds.push(low);
    }
    let sides = |bound| {
        [
            prime_at_most(bound),
            (bound + 1..).find_map(Field::new).unwrap(),
        ]
    };
    bounds
        .into_iter()
        .flat_map(sides)
        .chain(edge_fields().skip(1))
        .collect()
}

#[test]
fn shapes_around_every_tile_match_the_schoolbook() {
    const SIDES: [usize; 16] = [0, 1, 2, 3, 4, 5, 7, 8, 9, 16, 17, 25, 31, 32, 33, 65];
    let mut sampler = Sampler::seeded(b"tiles");
    for field in boundary_fields().into_iter().chain([field(2)]) {
        for _ in 0..24 {
            let mut side = || SIDES[sampler.below(16) as usize];
            let shape = (side(), side(), side());
            assert_random_product(field, shape, &mut sampler);
        }
    }
}

#[test]
fn long_sides_match_the_schoolbook() {
    let mut sampler = Sampler::seeded(b"long");
    for field in edge_fields() {
        for shape in [
            (9, 2100, 1),
            (5, 2100, 8),
            (5, 1100, 25),
            (2100, 5, 25),
            (9, 5, 1100),
            (70, 67, 99),
        ] {
            assert_random_product(field, shape, &mut sampler);
        }
    }
    assert_random_product(field(2), (130, 260, 330), &mut sampler);
}

#[test]
fn threads_change_nothing() {
    for threads in [1, 2, 3, 7] {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            let mut sampler = Sampler::seeded(b"threads");
            for p in [2, 131_071, u64::MAX - 58] {
                assert_random_product(field(p), (150, 20, 40), &mut sampler);
                assert_random_product(field(p), (20, 20, 200), &mut sampler);
            }
        });
    }
}

#[test]
fn the_table_of_schemes_holds() {
    let last = [(13.5, 1), (16.0, 2), (24.9, 3), (32.0, 5), (47.8, 9)];
    for (bits, count) in last {
        let [below, above] =
            [bits - 0.1, bits + 0.1].map(|bits| planes(prime_at_most(f64::exp2(bits) as u64)));
        assert!(below == count && above > count, "{bits}: {below}, {above}");
    }
}

/// The values of `x` at the points of `cut`.
fn values(cut: Cut, x: i64) -> Vec<i64> {
    if cut.points == 1 {
        return vec![x];
    }
    let (low, rest) = cut_wide(x, cut.shift);
    let (middle, top) = cut_wide(rest, cut.shift);
    let values = match cut.points {
        2 => evaluate::<2>([low, rest as i32, 0]),
        3 => evaluate::<3>([low, rest as i32, 0]),
        _ => evaluate::<5>([low, middle, top as i32]),
    };
    values[..cut.points]
        .iter()
        .map(|&value| value.into())
        .collect()
}

/// Entries whose every limb is at or beside one end of its range, the largest planes first.
fn extreme_entries(field: Field) -> Vec<u64> {
    let (Scheme { outer, inner, .. }, bound) =
        (portable_scheme(field), i128::from(field.modulus() / 2));
    let ends = |shift: u32| [-(1 << (shift - 1)), (1 << (shift - 1)) - 1];
    // The lowest limb also steers the low limb of the inner cut.
    let nudges = 0..inner.map_or(1, |inner| 1 << inner.shift);
    let lower_limbs = if outer.points == 5 { 2 } else { 1 };
    let mut entries = Vec::new();
    for (end, sign) in ends(outer.shift).into_iter().zip([-1, 1]) {
        let lower: i128 = (0..lower_limbs)
            .map(|limb| end << (limb * outer.shift))
            .sum();
        let step = 1 << (lower_limbs * outer.shift);
        let x = lower + sign * ((bound - sign * lower).div_euclid(step) * step);
        entries.extend(
            nudges
                .clone()
                .map(|nudge| (x - sign * nudge).clamp(-bound, bound) as i64),
        );
    }
    let size = |&x: &i64| {
        let planes = values(outer, x)
            .into_iter()
            .flat_map(|value| inner.map_or(vec![value], |cut| values(cut, value)));
        let size = planes.map(i64::unsigned_abs).max().unwrap();
        assert!(size <= inner.unwrap_or(outer).largest, "{x} {field:?}");
        std::cmp::Reverse(size)
    };
    entries.sort_by_cached_key(size);
    let (reached, largest) = (size(&entries[0]).0, inner.unwrap_or(outer).largest);
    assert!(
        10 * reached >= 9 * largest,
        "{reached} of {largest} {field:?}"
    );
    entries.truncate(2);
    entries.extend([bound as i64, -bound as i64, -1]);
    entries
        .into_iter()
        .map(|x| field.reduce_signed(x))
        .collect()
}

fn constant(field: Field, rows: usize, cols: usize, entry: u64) -> Dense {
    Dense::from_rows(field, rows, cols, |_, entries| entries.fill(entry))
}

fn assert_constant_product(field: Field, (m, k, n): (usize, usize, usize), x: u64, y: u64) {
    let top = field.modulus() - 1;
    let sum = field.mul(field.mul(x, y), field.reduce(k as u64));
    let (a, b) = (constant(field, m, k, x), constant(field, k, n, y));
    let c = constant(field, m, n, top);
    for (sign, entry) in [
        (Sign::Plus, field.add(top, sum)),
        (Sign::Minus, field.sub(top, sum)),
    ] {
        let expected = constant(field, m, n, entry);
        // Shrunk cutoffs would only shorten the sums.
        for kernel in Kernel::variants(field).step_by(2) {
            assert_product(kernel, &expected, &c, sign, a.view().into(), &b);
        }
    }
}

#[test]
fn the_largest_planes_do_not_overflow() {
    for field in boundary_fields() {
        let (depth, entries) = (portable_scheme(field).depth, extreme_entries(field));
        // The second sum would overflow if it were not cut in two.
        for (inner, &x) in [depth, depth + 32].into_iter().cycle().zip(&entries) {
            for y in [x, field.modulus() / 2] {
                assert_constant_product(field, (5, inner, 25), x, y);
            }
        }
    }
}

#[test]
fn the_largest_unsigned_limbs_do_not_overflow() {
    for bits in [8, 17, 18, 19] {
        let field = prime_at_most(1 << bits);
        let (Scheme { outer, depth, .. }, p) = (Scheme::of(Kernel::new(field)), field.modulus());
        // Entries whose low limb is all ones, or all zeros, under the most extreme top limb.
        let full = |bound: u64| (bound >> outer.shift << outer.shift) - 1;
        for x in [p - 1, full(p)] {
            for y in [p / 2, full(p / 2), p / 2 + 1] {
                assert_constant_product(field, (5, depth, 25), x, y);
            }
        }
        assert_constant_product(field, (5, depth + 64, 25), full(p), full(p / 2));
    }
}

#[test]
fn the_largest_entries_do_not_overflow_thin_products() {
    for field in boundary_fields() {
        let top = field.modulus() - 1;
        for shape in [(8, 4200, 1), (1, 4200, 8)] {
            assert_constant_product(field, shape, top, top);
        }
    }
    let field = prime_at_most(1 << 32);
    assert_constant_product(field, (1, (1 << 18) + 16, 1), field.neg(1), field.neg(1));
}

#[test]
fn entrywise_operations_match_the_field() {
    let mut sampler = Sampler::seeded(b"entrywise");
    for field in edge_fields().chain([prime_at_most(1 << 32)]) {
        let [mut a, b] = [(); 2].map(|()| Dense::random(field, 67, 131, &mut sampler));
        a.write_row(0, &[field.neg(1); 131]);
        let mut factors = [field.neg(1); 67];
        sampler.fill(field, &mut factors[1..]);
        let mut found = a.clone();
        found.scale_rows(&factors);
        found.add(&b);
        found.negate();
        let expected = Dense::from_rows(field, 131, 67, |col, entries| {
            for (row, entry) in entries.iter_mut().enumerate() {
                *entry =
                    field.neg(field.add(field.mul(a.get(row, col), factors[row]), b.get(row, col)));
            }
        });
        assert!(found.transposed() == expected, "{field:?}");
    }
}

//! The forgeries of `spec/paper.md`, which the paper's protocols admit when compiled as printed.

use super::case::{Case, assert_verdicts};
use super::liar::{
    Silent, elements, encoded, equations_hold, opened, pretending, retagged, scripted, statement,
    written,
};
use super::lies::{one_pivot, relabelled};
use super::*;
use crate::claim::Evidence;
use crate::matrix::Pivots;
use crate::proof::replay;
use crate::protocol::{self, Check, independence, ldup, minimality, triangular};
use crate::testing::{entries, field};
use crate::transcript::packing::Order;
use crate::transcript::{Space, VerifierChannel};
use crate::verify::judge;

pub fn cases() -> Vec<Case> {
    let over = 251.domain();
    let mut cases = vec![
        t1_rehashing().0,
        t2_one_lane_a_round(),
        t3_echo(over),
        t8_late_matrix(),
        t9_swapped_echelon(over),
        t11_rows_out_of_order(over),
    ];
    cases.extend(t4_every_support());
    cases.extend(t5_skipped_columns(over));
    cases.extend(t6_singular(over));
    cases.extend(t7_false_zero(over));
    cases.extend(t10_composite_moduli());
    cases
}

/// Those that need no particular prime.
pub fn over_any_field(over: Domain) -> Vec<Case> {
    let mut cases = vec![
        t3_echo(over),
        t9_swapped_echelon(over),
        t11_rows_out_of_order(over),
    ];
    cases.extend(t5_skipped_columns(over));
    cases.extend(t6_singular(over));
    cases.extend(t7_false_zero(over));
    cases
}

#[test]
fn every_trap_is_rejected() {
    assert_verdicts(cases());
}

/// It has no message, so it is the same over every field.
pub fn product_proof(statement: &[u8]) -> Vec<u8> {
    written(statement, |channel| {
        protocol::product::prove(channel);
        Ok(())
    })
}

/// Tries wrong products until one passes with a single lane. Gives its proof with all the lanes,
/// and the tries that it took.
fn t1_rehashing() -> (Case, usize) {
    let one_lane = |field| Space::weakened(field, 1);
    let found = (1..251 * 251).find_map(|wrong| {
        let real = matrices(251, &format!("1 | 0 0 | {} {}", wrong % 251, wrong / 251));
        let file = product_proof(&encoded(&statement(Claim::Product, &real, false)));
        let (_, checks, _) = replay::up_to_tag(&file, one_lane, cx()).unwrap();
        let sources = real.iter().map(Into::into).collect();
        let passes = judge(
            &statement(Claim::Product, &real, false),
            &checks,
            sources,
            cx(),
        )
        .is_ok();
        passes.then(|| {
            (
                Case::rejected("t1-rehashing", &real, file.clone(), Reason::Product),
                wrong,
            )
        })
    });
    found.unwrap()
}

#[test]
fn t1_succeeds_with_one_lane_in_about_p_tries() {
    assert!(t1_rehashing().1 < 10 * 251);
}

const T2_SIZE: usize = 20;

/// det I = 2. The false pivot spoils every lane, and each later round is ground to mend one.
fn t2_one_lane_a_round() -> Case {
    let identity = [Matrix::from_entries(
        251.domain(),
        T2_SIZE,
        T2_SIZE,
        (0..T2_SIZE).map(|t| (t, t, 1)),
    )
    .unwrap()];
    let file = scripted(
        &statement(Claim::Determinant(2.into()), &identity, false),
        |channel, space| {
            let (k, order): (_, Vec<usize>) = (space.lanes(), (0..T2_SIZE).collect());
            channel.send_indices("rows", &order, T2_SIZE)?;
            channel.send_indices("columns", &order, T2_SIZE)?;
            channel.send_elements("diagonal", space, &[vec![1; T2_SIZE - 1], vec![2]].concat())?;
            channel.begin("ldup");
            let first = channel.draw("lambda,phi").block(space, 2, cx()).unwrap();
            for round in 0..T2_SIZE - 1 {
                let lane = round % k;
                let error = if round < k {
                    first.get(0, lane) * first.get(1, lane)
                } else {
                    0
                };
                let mended = (0..251 * 251).find_map(|guess| {
                    let (z, x, mut attempt) = (guess % 251, guess / 251, channel.clone());
                    let mut sent = vec![0; 2 * k];
                    (sent[lane], sent[k + lane]) = (z, x);
                    attempt.send_elements("z,x", space, &sent).unwrap();
                    let drawn = attempt.draw("lambda,phi").block(space, 2, cx()).unwrap();
                    (error + z * drawn.get(1, lane) + x * drawn.get(0, lane) + z * x)
                        .is_multiple_of(251)
                        .then_some(attempt)
                });
                *channel = mended.unwrap();
            }
            Ok(())
        },
    );
    Case::rejected("t2-one-lane-a-round", &identity, file, Reason::Ldup)
}

#[test]
fn t2_succeeds_when_each_lane_is_checked_alone() {
    let (case, space) = (t2_one_lane_a_round(), Space::of(field(251)));
    let (_, mut channel) = VerifierChannel::open(&case.file, cx(), |unread| {
        crate::proof::statement::decode(unread, cx())
    })
    .unwrap();
    let [rows, cols] = ["rows", "columns"].map(|label| {
        channel
            .receive_indices(label, T2_SIZE, T2_SIZE, Order::Distinct)
            .unwrap()
    });
    let diagonal = channel
        .receive_elements("diagonal", &space, T2_SIZE)
        .unwrap();
    let ldup = ldup::receive(
        &mut channel,
        &space,
        T2_SIZE,
        Pivots {
            rows,
            cols,
            diagonal,
        },
        &mut |_| Ok(()),
    )
    .unwrap();
    // The matrix is the identity, so its product with the probe is the probe.
    let product = ldup.probe(&[], cx()).unwrap();
    let right = ldup.side_of_matrix(&product, cx()).unwrap();
    let left = ldup.from_factors.clone();
    assert!((0..space.lanes()).all(|lane| left.get(lane, lane) == right.get(lane, lane)));
    assert_ne!(left, right);
}

fn t3_echo(over: Domain) -> Case {
    let real = matrices(over, "1 1; 1 1");
    let file = scripted(
        &statement(Claim::RankAtLeast(2), &real, false),
        |channel, space| {
            channel.send_indices("rows", &[0, 1], 2)?;
            channel.send_indices("columns", &[0, 1], 2)?;
            independence::prove(channel, space, (&[0, 1], &[0, 1]), Ok)
        },
    );
    Case::rejected("t3-echo", &real, file, Reason::Independence)
}

/// Every vector of F_3² is a multiple of one of these columns, so a support chosen late always
/// fits. The liar sees the challenge for column 0, and then swaps in each support.
fn t4_every_support() -> Vec<Case> {
    let real = matrices(3, "1 0 1 1; 0 1 1 2");
    let statement = statement(Claim::RankAtMost(1), &real, false);
    let seen = pretending(&statement, &matrices(3, "1 0 1 1; 0 0 0 0"));
    let with_support = |column: u8| {
        let mut file = seen.clone();
        file[encoded(&statement).len()] = column;
        Case::rejected(
            &format!("t4-late-support-{column}"),
            &real,
            retagged(&file),
            Reason::Span,
        )
    };
    (0..4).map(with_support).collect()
}

fn t5_skipped_columns(over: Domain) -> [Case; 2] {
    let real = matrices(over, "1 1");
    [("t5-late-profile", vec![1]), ("t5-empty-profile", vec![])].map(|(name, profile)| {
        let file = scripted(
            &statement(Claim::ColumnProfile(profile.clone()), &real, false),
            |channel, space| {
                let rows = vec![0; profile.len()];
                channel.send_indices("rows", &rows, 1)?;
                independence::prove(channel, space, (&rows, &profile), Ok)?;
                minimality::prove(channel, space, 2, &profile, Silent::start)
            },
        );
        Case::rejected(name, &real, file, Reason::Minimality)
    })
}

fn t6_singular(over: Domain) -> Vec<Case> {
    let (pair, nilpotent) = (
        matrices(over, "1 0; 0 1 | 0 0; 0 0"),
        matrices(over, "0 1; 0 0"),
    );
    let to_zero = |name, tau, reason| {
        let file = scripted(
            &statement(
                Claim::Triangular(Side::Right, Triangle::Lower),
                &pair,
                false,
            ),
            |channel, space| {
                let diagonal = elements(space.field(), &[tau; 2]);
                triangular::prove(channel, space, 0..2, &diagonal, &mut Silent)
            },
        );
        Case::rejected(name, &pair, file, reason)
    };
    let generic = |rank, pretended, reason| {
        let file = pretending(
            &statement(Claim::Generic(rank), &nilpotent, false),
            &matrices(over, pretended),
        );
        Case::rejected(&format!("t6-generic-{rank}"), &nilpotent, file, reason)
    };
    vec![
        to_zero("t6-zero-t", 0, Reason::ZeroDiagonal),
        to_zero("t6-false-diagonal", 1, Reason::Triangular),
        generic(0, "0 0; 0 0", Reason::Span),
        generic(1, "1 1; 0 0", Reason::Independence),
        generic(2, "1 1; 0 1", Reason::Independence),
    ]
}

fn t7_false_zero(over: Domain) -> [Case; 3] {
    let (identity, empty) = (matrices(over, "1 0; 0 1"), [zero_matrix(over, 0, 0)]);
    let lies: [(_, &[Matrix], &[u64], _); 3] = [
        ("t7-zero-vector", &identity, &[0, 0], Reason::ZeroVector),
        ("t7-not-in-kernel", &identity, &[0, 1], Reason::Kernel),
        ("t7-empty-matrix", &empty, &[], Reason::ZeroVector),
    ];
    lies.map(|(name, real, v, reason)| {
        let file = scripted(
            &statement(Claim::Determinant(0.into()), real, false),
            |channel, space| {
                channel.send_elements("kernel", space, elements(space.field(), v).vector())
            },
        );
        Case::rejected(name, real, file, reason)
    })
}

/// Sees x for the true product 0, and then chooses a C ≠ 0 with xᵀC = 0.
fn t8_late_matrix() -> Case {
    let (p, space) = ((1 << 61) - 1, Space::of(field((1 << 61) - 1)));
    let mut real = vec![
        zero_matrix(p, 4, 1),
        zero_matrix(p, 1, 1),
        zero_matrix(p, 4, 1),
    ];
    let mut channel = opened(&encoded(&statement(Claim::Product, &real, false)));
    channel.begin("product");
    let x = channel.draw("x").block(&space, 4, cx()).unwrap();
    let mut c = Dense::zeros(space.field(), 4, 1, cx()).unwrap();
    c.write(3, 0, &[1]);
    let factors = crate::elimination::factor(Residues::Dense(x.transposed(cx()).unwrap()), cx());
    factors.unwrap().complete_kernel(&mut c, cx()).unwrap();
    let product = x.transposed_times(&c, cx()).unwrap();
    assert!(product.is_zero(), "{:?}", entries(&c));
    real[2] = held(c);
    let file = product_proof(&encoded(&statement(Claim::Product, &real, false)));
    Case::rejected("t8-late-matrix", &real, file, Reason::Product)
}

#[test]
fn t8_every_byte_of_the_statement_changes_the_first_challenge() {
    let bytes = encoded(&statement(
        Claim::Determinant(5.into()),
        &matrices(251, "5"),
        false,
    ));
    let first_challenge = |bytes: &[u8]| {
        let (_, mut channel) =
            VerifierChannel::open(bytes, cx(), |unread| unread.bytes(bytes.len() as u128)).unwrap();
        channel
            .draw("x")
            .block(&Space::of(field(251)), 1, cx())
            .unwrap()
    };
    for place in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[place] ^= 1;
        assert_ne!(first_challenge(&changed), first_challenge(&bytes));
    }
}

fn t9_swapped_echelon(over: Domain) -> Case {
    one_pivot(
        "t9-swapped-echelon",
        matrix(over, "1 1"),
        Claim::ColumnProfile(vec![1]),
        (0, 1),
        1,
        Reason::Pattern,
    )
}

fn t10_composite_moduli() -> [Case; 3] {
    let real = matrices(0, "1 | 5 | 2305843009213693957");
    [
        ("t10-power-of-two", 1 << 62),
        ("t10-pseudoprime", 3_825_123_056_546_413_051),
        ("t10-one", 1u64),
    ]
    .map(|(name, modulus)| {
        let mut bytes = encoded(&statement(Claim::Product, &real, false));
        bytes[14..22].copy_from_slice(&modulus.to_le_bytes());
        Case::rejected(name, &real, product_proof(&bytes), Reason::Modulus)
    })
}

const T11_ONES: [(usize, usize); 2] = [(1, 0), (0, 1)];

fn t11_rows_out_of_order(over: Domain) -> Case {
    relabelled(
        "t11-rows-out-of-order",
        matrix(over, "1 1; 1 0"),
        "1 0; 1 1",
        &T11_ONES,
        &[1, 1],
        Reason::Order,
    )
}

#[test]
fn t11_passes_every_equation() {
    let (case, space) = (t11_rows_out_of_order(251.domain()), Space::of(field(251)));
    let claim = Claim::RankProfileMatrix(T11_ONES.to_vec());
    let len = encoded(&statement(claim.clone(), &case.matrices, false)).len();
    let (_, mut channel) =
        VerifierChannel::open(&case.file, cx(), |unread| unread.bytes(len as u128)).unwrap();
    let checks = protocol::receive(&mut channel, &space, (2, 2), &claim, Evidence::Rounds).unwrap();
    assert!(equations_hold(&checks, &case.matrices));
}

//! False claims, each stopped by a single check.

use super::case::{Case, assert_verdicts, domain_name};
use super::liar::{Relabelled, pretending, scripted, statement};
use super::*;
use crate::claim::Axis;
use crate::matrix::Pivots;
use crate::protocol::{factors, independence, profile_matrix};
use crate::testing::fraction;

/// The question, the real matrices, those that the liar answers for, and what stops it.
pub const PRETENCES: [(&str, Question, &str, &str, Reason); 19] = [
    (
        "det",
        Question::Determinant,
        "1 1; 1 1",
        "1 1; 1 2",
        Reason::Ldup,
    ),
    (
        "det-zero",
        Question::Determinant,
        "1 1; 1 2",
        "1 1; 1 1",
        Reason::Kernel,
    ),
    (
        "rank-high",
        Question::Rank,
        "1 1; 1 1",
        "1 1; 1 2",
        Reason::Independence,
    ),
    (
        "rank-low",
        Question::Rank,
        "1 1; 1 2",
        "1 1; 1 1",
        Reason::Span,
    ),
    (
        "rank-at-least",
        Question::RankAtLeast(1),
        "0 0",
        "1 0",
        Reason::Independence,
    ),
    (
        "rank-at-most",
        Question::RankAtMost(1),
        "1 0; 0 1",
        "1 0; 0 0",
        Reason::Span,
    ),
    (
        "row-profile-dependent",
        Question::RowProfile,
        "0; 0",
        "1; 0",
        Reason::Independence,
    ),
    (
        "row-profile-late",
        Question::RowProfile,
        "1 0; 0 1; 0 1",
        "1 0; 0 0; 0 1",
        Reason::Minimality,
    ),
    (
        "column-profile-dependent",
        Question::ColumnProfile,
        "0 0",
        "1 0",
        Reason::Independence,
    ),
    (
        "column-profile-late",
        Question::ColumnProfile,
        "1 0 0; 0 1 1",
        "1 0 0; 0 0 1",
        Reason::Minimality,
    ),
    (
        "rank-profile-matrix-column",
        Question::RankProfileMatrix,
        "1 1",
        "0 1",
        Reason::Minimality,
    ),
    (
        "rank-profile-matrix-row",
        Question::RankProfileMatrix,
        "1; 1",
        "0; 1",
        Reason::Minimality,
    ),
    (
        "rank-profile-matrix-pivots",
        Question::RankProfileMatrix,
        "0 1; 1 0",
        "1 0; 0 1",
        Reason::Ldup,
    ),
    (
        "generic-rank-low",
        Question::Generic,
        "1 0; 0 1",
        "1 0; 0 0",
        Reason::Span,
    ),
    (
        "product",
        Question::Product,
        "1 1 | 1; 0 | 0",
        "1 1 | 0; 0 | 0",
        Reason::Product,
    ),
    (
        "triangular-right-lower",
        TRIANGULAR[0],
        "1 0; 0 1 | 1 1; 0 1",
        "1 0; 0 1 | 1 0; 1 1",
        Reason::Triangular,
    ),
    (
        "triangular-right-upper",
        TRIANGULAR[1],
        "1 0; 0 1 | 1 0; 1 1",
        "1 0; 0 1 | 1 1; 0 1",
        Reason::Triangular,
    ),
    (
        "triangular-left-lower",
        TRIANGULAR[2],
        "1 0; 0 1 | 1 1; 0 1",
        "1 0; 0 1 | 1 0; 1 1",
        Reason::Triangular,
    ),
    (
        "triangular-left-upper",
        TRIANGULAR[3],
        "1 0; 0 1 | 1 0; 1 1",
        "1 0; 0 1 | 1 1; 0 1",
        Reason::Triangular,
    ),
];

fn pretence(
    name: &str,
    question: Question,
    (real, pretended): (&[Matrix], &[Matrix]),
    factors: bool,
    reason: Reason,
) -> Case {
    let claim = prove(question, pretended.to_vec()).unwrap().claim().clone();
    Case::rejected(
        name,
        real,
        pretending(&statement(claim, real, factors), pretended),
        reason,
    )
}

pub fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for (name, question, real, pretended, reason) in PRETENCES {
        for p in [251, 0] {
            let name = format!("false-{name}-{}", domain_name(p));
            cases.push(pretence(
                &name,
                question,
                (&matrices(p, real), &matrices(p, pretended)),
                false,
                reason,
            ));
        }
    }
    let (singular, invertible) = (matrices(251, "1 1; 1 1"), matrices(251, "1 1; 1 2"));
    cases.extend([
        pretence(
            "false-ldup",
            Question::Ldup,
            (&singular, &invertible),
            false,
            Reason::Ldup,
        ),
        pretence(
            "false-factors",
            Question::Rank,
            (&singular, &invertible),
            true,
            Reason::Factors,
        ),
        pretence(
            "false-det-p2",
            Question::Determinant,
            (&matrices(2, "1 1; 1 1"), &matrices(2, "1 1; 1 0")),
            false,
            Reason::Ldup,
        ),
    ]);
    let zero_pivot = Claim::Ldup {
        columns: vec![0, 1],
        diagonal: vec![1, 0],
    };
    let file = pretending(&statement(zero_pivot, &singular, false), &invertible);
    cases.push(Case::rejected(
        "ldup-zero-pivot",
        &singular,
        file,
        Reason::ZeroDiagonal,
    ));

    // True pivots under a value that they do not give: −1 is right.
    let values = [
        ("sign", 251, 1.into(), false),
        ("factors", 251, 1.into(), true),
        ("sign-q", 0, 1.into(), false),
        ("fraction", 0, fraction(-1, 2), false),
    ];
    for (name, p, value, factors) in values {
        let swap = matrices(p, "0 1; 1 0");
        let file = pretending(&statement(Claim::Determinant(value), &swap, factors), &swap);
        cases.push(Case::rejected(
            &format!("det-value-{name}"),
            &swap,
            file,
            Reason::Determinant,
        ));
    }
    cases.extend([
        relabelled(
            "rank-profile-matrix-zero-pivot",
            "1 1; 1 1",
            "1 1; 1 2",
            &[(0, 0), (1, 1)],
            &[1, 0],
            Reason::ZeroDiagonal,
        ),
        relabelled(
            "rank-profile-matrix-not-echelon",
            "1 1; 1 0",
            "1 1; 0 1",
            &[(0, 1), (1, 0)],
            &[1, 1],
            Reason::Echelon,
        ),
        one_pivot(
            "factors-zero-pivot",
            "0 0",
            Claim::Rank(1),
            (0, 0),
            0,
            Reason::ZeroDiagonal,
        ),
        one_pivot(
            "factors-late-row",
            "1; 1",
            Claim::RowProfile(vec![1]),
            (1, 0),
            1,
            Reason::Pattern,
        ),
        one_pivot(
            "factors-one-too-low",
            "1; 1",
            Claim::RankProfileMatrix(vec![(1, 0)]),
            (1, 0),
            1,
            Reason::Pattern,
        ),
        one_pivot(
            "factors-one-too-far-right",
            "1 1",
            Claim::RankProfileMatrix(vec![(0, 1)]),
            (0, 1),
            1,
            Reason::Pattern,
        ),
        vanishing_minor(),
    ]);
    cases
}

/// A rank profile matrix whose LDUP rounds are true: `minor` has the L and U that they need.
pub fn relabelled(
    name: &str,
    real: &str,
    minor: &str,
    ones: &[(usize, usize)],
    diagonal: &[u64],
    reason: Reason,
) -> Case {
    let real = matrices(251, real);
    let file = scripted(
        &statement(Claim::RankProfileMatrix(ones.to_vec()), &real, false),
        |channel, space| {
            let factors = Relabelled::new(&matrix(251, minor), space.field(), ones, diagonal);
            profile_matrix::prove(channel, space, (2, 2), &factors);
        },
    );
    Case::rejected(name, &real, file, reason)
}

/// True explicit factors of a constant matrix: one pivot, with ones in its row and column.
pub fn one_pivot(
    name: &str,
    real: &str,
    claim: Claim,
    (row, col): (usize, usize),
    pivot: u64,
    reason: Reason,
) -> Case {
    let real = matrices(251, real);
    let (shape, pivots) = (
        real[0].0.shape(),
        Pivots {
            rows: vec![row],
            cols: vec![col],
            diagonal: vec![pivot],
        },
    );
    let file = scripted(&statement(claim.clone(), &real, true), |channel, space| {
        factors::prove(channel, space, shape, &claim, &pivots, |axis: Axis, _| {
            vec![1; axis.orient(shape).1]
        });
    });
    Case::rejected(name, &real, file, reason)
}

/// An invertible matrix with a zero corner. Only Protocol 5 itself is left to reject it.
fn vanishing_minor() -> Case {
    let swap = matrices(251, "0 1; 1 0");
    let file = scripted(
        &statement(Claim::Generic(2), &swap, false),
        |channel, space| {
            independence::prove(channel, space, (&[0, 1], &[0, 1]), |b| {
                b.gather_rows([1, 0].into_iter())
            });
            channel.begin("generic");
            for (challenge, response, vectors) in
                [("phi,psi", "x,y", 2), ("lambda", "z", 1)].repeat(2)
            {
                let echo = channel.draw(challenge).vectors(space, vectors);
                channel.send_vectors(response, &echo);
            }
        },
    );
    Case::rejected("generic-vanishing-minor", &swap, file, Reason::Generic)
}

#[test]
fn each_false_claim_is_stopped_by_its_check() {
    assert_verdicts(cases());
}

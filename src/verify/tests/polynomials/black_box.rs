//! The black-box determinant.

use super::*;
use crate::elimination::wiedemann::{BlackBox, Outcome};
use crate::matrix::{Preconditioner, Transfer};
use crate::proof::Statement;
use crate::protocol::black_box;
use crate::testing::to_sparse;
use crate::{Method, Request};

/// Its determinant is 1.
const UNIMODULAR: &str = "2 1 0; 1 1 0; 3 -1 1";

fn proved(a: &Matrix) -> Proof {
    let request = Request::from(Question::Determinant).with_method(Method::BlackBox);
    cx().prove(request, [a.clone()]).unwrap()
}

fn stating(value: impl Into<Number>, real: &[Matrix]) -> Statement {
    Statement {
        evidence: Evidence::BlackBox,
        ..liar::statement(Claim::Determinant(value.into()), real, false)
    }
}

pub fn truths() -> Vec<Case> {
    let case = |name: &str, a: Matrix| {
        Case::accepted(name, std::slice::from_ref(&a), proved(&a).as_bytes())
    };
    let each = some_domains()
        .into_iter()
        .map(|over| case("black-box", matrix(over, UNIMODULAR)));
    let mut cases = Vec::from_iter(each.map(Case::with_domain_in_name));
    let (traced, singular) = (matrices(251, "1 2; 3 4"), matrices(251, "1 2; 2 4"));
    cases.extend([
        case("black-box-empty", zero_matrix(251, 0, 0)),
        case("black-box-fraction", matrix(0, "1/2 3; -4 5/7")),
        Case::accepted(
            "black-box-traced",
            &traced,
            &liar::pretending(&stating(249, &traced), &traced),
        ),
        Case::accepted(
            "black-box-zero",
            &singular,
            &liar::pretending(&stating(0, &singular), &singular),
        ),
    ]);
    cases
}

/// A liar's messages: Π is the identity, v the first unit vector, φ = 0 and ψ = 1.
struct Lie {
    preconditioner: Preconditioner,
    transfer: Transfer,
}

impl Lie {
    /// Γ is all ones, u the last unit vector, and h = 1. That is honest if B is H's companion matrix.
    fn new(field: &Field, denominator: &[u64]) -> Self {
        let size = denominator.len();
        let unit = |place| {
            liar::elements(
                field,
                &Vec::from_iter((0..size).map(|at| u64::from(at == place))),
            )
        };
        Self {
            preconditioner: Preconditioner {
                rows: cx().collect(0..size).unwrap(),
                diagonal: liar::elements(field, &vec![1; size]),
                subdiagonal: liar::elements(field, &vec![1; size - 1]),
            },
            transfer: Transfer {
                u: unit(size - 1),
                v: unit(0),
                denominator: liar::elements(field, denominator),
                numerator: unit(0),
                phi: unit(size),
                psi: unit(0),
            },
        }
    }

    /// With the true w, so that the system is solved. `watch` is shown λ.
    fn send(
        &self,
        channel: &mut ProverChannel,
        e: &Overfield,
        real: &Matrix,
        watch: impl FnOnce(&[u64]),
    ) -> Result<(), Error> {
        let b = self.preconditioner.times(&dense(real, e.base()), cx())?;
        let mut v = Space::over(e).block(b.rows(), cx())?;
        v.write(0, 0, e.base().one());
        black_box::prove(
            channel,
            e,
            (&self.preconditioner, &self.transfer),
            |lambda| {
                watch(lambda);
                Ok(resolvent(&b, e, lambda, &v))
            },
        )
    }
}

/// The A for which the Γ of ones makes B the companion matrix of this monic polynomial.
fn under_companion(p: u64, tail: &[u64]) -> [Matrix; 1] {
    let mut above = vec![0; tail.len()];
    let rows = tail.iter().enumerate().map(|(row, &coefficient)| {
        above
            .iter_mut()
            .for_each(|entry: &mut i64| *entry = -*entry);
        above[tail.len() - 1] -= coefficient as i64;
        if row > 0 {
            above[row - 1] += 1;
        }
        above.clone()
    });
    [Matrix::from_rows(p.domain(), Vec::from_iter(rows)).unwrap()]
}

/// A lie modulo 251 about the matrix in `text`, with this H, and whatever else `change` does.
fn lie(
    name: &str,
    text: &str,
    (value, denominator): (u64, &[u64]),
    change: fn(&mut Lie),
    reason: Reason,
) -> Case {
    let (real, mut lie) = (matrices(251, text), Lie::new(&field(251), denominator));
    change(&mut lie);
    let file = liar::scripted(&stating(value, &real), |channel, space| {
        lie.send(channel, &overfield(space), &real[0], |_| ())
    });
    Case::rejected(&format!("black-box-{name}"), &real, file, reason)
}

/// H + t·(x^36 − 1) has the values of H at every unit of the split ring, and another constant.
fn reducible() -> Case {
    // x^37 − x − 1 has no root, so every λ has its w.
    let (e, mut tail) = (split_ring(), [&[36, 36][..], &[0; 35]].concat());
    let real = under_companion(37, &tail);
    let forge = |t: u64| {
        (tail[0], tail[36]) = (36 - t, t);
        let mut is_unit = false;
        let file = liar::scripted(&stating(1 + t, &real), |channel, _| {
            Lie::new(e.base(), &tail).send(channel, &e, &real[0], |lambda| {
                is_unit = e.member(&e.powers(lambda, 36, cx()).unwrap(), 36) == e.monomial(0);
            })
        });
        is_unit.then_some(file)
    };
    let file = (1..36).find_map(forge).unwrap();
    Case::rejected("black-box-reducible", &real, file, Reason::Reducible)
}

/// A true proof under the value that it would give if Π, which is odd, were even.
fn wrong_sign() -> Case {
    let (real, field) = (matrices(251, UNIMODULAR), field(251));
    let witness = |seed: u8| {
        let (field, a) = (field.clone(), to_sparse(&dense(&real[0], &field)));
        let Outcome::Invertible(witness) = BlackBox {
            field,
            a,
            seed: vec![seed],
        }
        .decide(cx())
        .unwrap() else {
            panic!("it is invertible");
        };
        (*witness.preconditioner.rows == [1, 0, 2]).then_some(witness)
    };
    let witness = (0..=u8::MAX).find_map(witness).unwrap();
    let file = liar::scripted(&stating(250, &real), |channel, space| {
        let (e, committed) = (
            &overfield(space),
            (&witness.preconditioner, witness.transfer()),
        );
        black_box::prove(channel, e, committed, |lambda| {
            witness.resolve(e, lambda, cx())
        })
    });
    Case::rejected("black-box-sign", &real, file, Reason::Determinant)
}

pub fn lies() -> Vec<Case> {
    let pretence = |name: &str, value, real: Vec<Matrix>, pretended, reason| {
        let file = liar::pretending(
            &stating(value, &real),
            &matrices(real[0].domain(), pretended),
        );
        Case::rejected(&format!("black-box-{name}"), &real, file, reason).with_domain_in_name()
    };
    let other_matrix = |over| {
        pretence(
            "other-matrix",
            1,
            matrices(over, "1 1; 1 1"),
            "1 1; 1 2",
            Reason::Resolvent,
        )
    };
    let empty = [zero_matrix(251, 0, 0)];
    let mut cases = Vec::from_iter(some_domains().into_iter().map(other_matrix));
    cases.extend([
        reducible(),
        wrong_sign(),
        pretence(
            "kernel",
            0,
            matrices(251, "1 1; 1 2"),
            "1 1; 1 1",
            Reason::Kernel,
        ),
        pretence(
            "value",
            2,
            matrices(0, UNIMODULAR),
            UNIMODULAR,
            Reason::Determinant,
        ),
        Case::rejected(
            "black-box-empty-value",
            &empty,
            liar::scripted(&stating(2, &empty), |_, _| Ok(())),
            Reason::Determinant,
        ),
        lie(
            "wrong-denominator",
            "5",
            (7, &[244]),
            |_| (),
            Reason::Projection,
        ),
        // B = 0 has the determinant 0 whatever the value.
        lie(
            "zero-diagonal",
            "5",
            (7, &[0]),
            |lie| lie.preconditioner.diagonal.clear_at(0),
            Reason::ZeroDiagonal,
        ),
        lie(
            "zero-subdiagonal",
            "0 1; 1 0",
            (250, &[250, 0]),
            |lie| lie.preconditioner.subdiagonal.clear_at(0),
            Reason::ZeroDiagonal,
        ),
        lie(
            "repeated-row",
            "0 1; 1 0",
            (250, &[250, 0]),
            |lie| lie.preconditioner.rows[1] = 0,
            Reason::Repeat,
        ),
        // With u = v the function is 1/(x − 1), which is also (x − 7)/((x − 1)·(x − 7)).
        lie(
            "common-factor",
            "1 0; 0 1",
            (7, &[7, 243]),
            |lie| {
                lie.transfer.u = lie.transfer.v.clone();
                lie.transfer.numerator = liar::elements(&field(251), &[244, 1]);
            },
            Reason::Coprime,
        ),
    ]);
    let real = matrices(251, UNIMODULAR);
    let mut relabelled = proved(&real[0]).as_bytes().to_vec();
    relabelled[8] = 1;
    cases.push(Case::rejected(
        "black-box-in-version-1",
        &real,
        relabelled.clone(),
        Reason::UnknownClaim,
    ));
    (relabelled[8], relabelled[12]) = (2, 2);
    cases.push(Case::rejected(
        "black-box-rank",
        &real,
        relabelled,
        Reason::UnknownClaim,
    ));
    cases
}

#[test]
fn each_truth_is_accepted_and_each_lie_stopped_by_its_check() {
    assert_verdicts(truths().into_iter().chain(lies()));
}

#[test]
fn every_domain_has_the_value_of_elimination_and_a_zero_keeps_its_version() {
    for over in every_domain() {
        for text in [UNIMODULAR, "0 1; 1 0", "1 2; 2 4"] {
            let a = matrices(over, text);
            let (proof, usual) = (
                proved(&a[0]),
                prove(Question::Determinant, a.clone()).unwrap(),
            );
            assert_eq!(accepted(&proof, &a), *usual.claim());
            assert_eq!(proof.is_black_box(), text != "1 2; 2 4");
            let version = if proof.is_black_box() {
                2
            } else {
                usual.as_bytes()[8]
            };
            assert_eq!(proof.as_bytes()[8], version, "{over}");
        }
    }
}

#[test]
fn a_liar_wins_once_for_each_root_that_it_plants() {
    // x^3 − 3 has no root modulo 31, and the liar adds (x − 1)·(x − 2) to it.
    let (real, lie) = (
        under_companion(SMALL, &[28, 0, 0]),
        Lie::new(&field(SMALL), &[30, 28, 1]),
    );
    let claim = (Claim::Determinant(1.into()), Evidence::BlackBox);
    assert_odds(claim, &real, (2.0, 6.0), |channel, e| {
        lie.send(channel, e, &real[0], |_| ())
    });
}

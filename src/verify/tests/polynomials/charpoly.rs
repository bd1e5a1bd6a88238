//! The characteristic polynomial.

use super::*;
use crate::Value;
use crate::elimination::krylov::Krylov;
use crate::matrix::Chains;
use crate::proof::Statement;
use crate::protocol::charpoly;
use crate::testing::negated;
use crate::verify::tests::definitions::Tiny;

const QUESTION: Question = Question::CharacteristicPolynomial;

/// Its polynomial is (x − 1)^2·(x − 2), and it takes two chains.
const DEROGATORY: &str = "1 0 1; 0 1 1; 0 0 2";

fn claim(text: &str, over: impl Over) -> Claim {
    let value = Value::parse_for(QUESTION, text, over.domain()).unwrap();
    Claim::new(QUESTION, value, over.domain()).unwrap()
}

fn stating(text: &str, real: &[Matrix]) -> Statement {
    liar::statement(claim(text, real[0].domain()), real, false)
}

pub fn truths() -> Vec<Case> {
    let each = some_domains()
        .into_iter()
        .map(|over| Case::proved("charpoly", QUESTION, &matrices(over, DEROGATORY)));
    let mut cases = Vec::from_iter(each.map(Case::with_domain_in_name));
    let fractions = matrices(0, "1/2 3 0; -4 5/7 1; 0 0 0");
    let text = prove(QUESTION, fractions.clone()).unwrap().to_armor();
    cases.extend([
        Case::accepted("charpoly-text", &fractions, text.as_bytes()),
        Case::proved("charpoly-empty", QUESTION, &[zero_matrix(251, 0, 0)]),
        Case::proved("charpoly-empty-q", QUESTION, &[zero_matrix(0, 0, 0)]),
        Case::proved("charpoly-zero", QUESTION, &[zero_matrix(251, 4, 4)]),
    ]);
    cases
}

/// Chains of these degrees for a 3 × 3 matrix, with the constants −root.
fn chains(field: &Field, starts: &[usize], bounds: &[usize], roots: [u64; 3]) -> Chains {
    let mut polynomials = liar::elements(field, &roots);
    field.negate(polynomials.vector_mut());
    let (starts, bounds) = (cx().copied(starts).unwrap(), cx().copied(bounds).unwrap());
    Chains {
        starts,
        bounds,
        polynomials,
    }
}

/// Answers as the diagonal matrix of `roots` would, but ends with the y that solves the real system.
fn as_if_diagonal(
    channel: &mut ProverChannel,
    e: &Overfield,
    real: &Matrix,
    roots: [u64; 3],
) -> Result<(), Error> {
    let (field, space) = (e.base(), &Space::over(e));
    let chains = chains(field, &[0, 1, 2], &[0, 1, 2, 3], roots);
    charpoly::commit(channel, e, &chains)?;
    let (b, mut c) = (
        channel.draw("b").block(space, 3, cx())?,
        space.block(3, cx())?,
    );
    for i in [2, 1, 0] {
        channel.send_block("r", &b.gather_rows(i..i + 1, cx())?)?;
        c.scatter_rows(i..i + 1, &channel.draw("c").block(space, 1, cx())?);
    }
    let u = channel.draw("u").block(space, 3, cx())?;
    channel.send_elements("z", space, &e.inner_product(u.view(), &c, cx())?)?;
    let lambda = e.member(&channel.draw("lambda").block(space, 1, cx())?, 0);
    let right = Dense::from_rows(field, (3, e.degree()), cx(), |i, member| {
        member.copy_from_slice(&e.product(&lambda, &e.member(&c, i)));
        field.add_multiple(member, &chains.polynomials[i], &e.member(&c, i));
    })?;
    channel.send_block("y", &resolvent(&dense(real, field), e, &lambda, &right))
}

/// x^37 − x is zero all over the split ring.
fn reducible() -> Case {
    let ones = (1..38).map(|row| (row, row - 1, 1));
    let real = [Matrix::from_entries(37.domain(), 38, 38, ones).unwrap()];
    let file = liar::scripted(&stating("x^38 + x^37 - x", &real), |channel, space| {
        charpoly::prove(
            channel,
            &split_ring(),
            &Krylov::new(reduced(&real[0], space.field()), cx())?,
        )
    });
    Case::rejected("charpoly-reducible", &real, file, Reason::Reducible)
}

pub fn lies() -> Vec<Case> {
    // Both are multiples of the minimal polynomial (x − 1)·(x − 2).
    let (diagonal, multiple) = ("1 0 0; 0 1 0; 0 0 2", "x^3 - 5*x^2 + 8*x - 4");
    let case = |name: &str,
                over: u64,
                reason,
                script: &dyn Fn(&mut ProverChannel, &Space, &Matrix) -> _| {
        let real = matrices(over, diagonal);
        let file = liar::scripted(&stating(multiple, &real), |channel, space| {
            script(channel, space, &real[0])
        });
        Case::rejected(&format!("charpoly-{name}"), &real, file, reason).with_domain_in_name()
    };
    let answering = |channel: &mut ProverChannel, space: &Space, a: &Matrix| {
        liar::honest_answer(
            QUESTION,
            std::slice::from_ref(a),
            Evidence::Rounds,
            space.field(),
        )
        .send(channel, space)
    };
    let mut cases = vec![reducible()];
    for over in [251, 0] {
        let pretended = matrix(over, "1 0 0; 0 2 0; 0 0 2");
        cases.extend([
            case(
                "other-matrix",
                over,
                Reason::Resolvent,
                &|channel, space, _| answering(channel, space, &pretended),
            ),
            case(
                "multiple-of-minimal",
                over,
                Reason::Projection,
                &|channel, space, real| as_if_diagonal(channel, &overfield(space), real, [1, 2, 2]),
            ),
            case("value", over, Reason::Charpoly, &answering),
        ]);
    }
    for (name, starts, bounds, reason) in [
        (
            "repeated-start",
            &[0, 2, 2][..],
            &[0, 1, 2, 3][..],
            Reason::Repeat,
        ),
        ("degrees-short", &[0, 2], &[0, 1, 2], Reason::Degrees),
        ("degrees-long", &[0, 2], &[0, 2, 4], Reason::Degrees),
    ] {
        cases.push(case(name, 251, reason, &|channel, space, _| {
            charpoly::commit(
                channel,
                &overfield(space),
                &chains(space.field(), starts, bounds, [1, 2, 2]),
            )
        }));
    }
    let real = matrices(0, DEROGATORY);
    let proof = prove(QUESTION, real.clone()).unwrap();
    let patched = |at: usize, bytes: &[u8]| {
        [
            &proof.as_bytes()[..at],
            bytes,
            &proof.as_bytes()[at + bytes.len()..],
        ]
        .concat()
    };
    let heading = proof.to_armor().replacen("5*x", "6*x", 1).into_bytes();
    cases.extend([
        Case::rejected(
            "charpoly-in-version-1",
            &real,
            patched(8, &[1]),
            Reason::UnknownClaim,
        ),
        Case::rejected(
            "charpoly-not-square",
            &real,
            patched(22, &[4]),
            Reason::Shape,
        ),
        // The constant −2/1 becomes −2/2.
        Case::rejected(
            "charpoly-unreduced",
            &real,
            patched(73, &[2]),
            Reason::Number,
        ),
        Case::rejected("charpoly-heading", &real, heading, Reason::Heading),
    ]);
    cases
}

#[test]
fn each_truth_is_accepted_and_each_lie_stopped_by_its_check() {
    assert_verdicts(truths().into_iter().chain(lies()));
}

#[test]
fn every_domain_has_repeated_eigenvalues() {
    for over in every_domain() {
        let expected = match over.field().filter(|field| field.extension().is_some()) {
            Some(field) => {
                let p = field.extension().unwrap().base();
                let [a, b, c] = [-2, 5, -4].map(|integer| p.reduce_signed(integer));
                claim(&format!("[{a}, {b}, {c}, 1]"), over)
            }
            None => claim("x^3 - 4*x^2 + 5*x - 2", over),
        };
        assert_eq!(
            certified(QUESTION, &matrices(over, DEROGATORY)),
            Ok(expected)
        );
    }
}

#[test]
fn every_matrix_up_to_3_by_3_over_f2_and_f3_has_its_sums_of_principal_minors() {
    for a in [2, 3]
        .into_iter()
        .flat_map(|p| (0..=3).flat_map(move |size| Tiny::all(p, size, size)))
    {
        let (field, size) = (field(a.p as u64), a.rows);
        let mut expected = vec![0; size + 1];
        for set in 0..1 << size {
            let lines = Vec::from_iter((0..size).filter(|line| set >> line & 1 == 1));
            let minor = vec![a.minor(&lines, &lines) as u64];
            let term = if lines.len() % 2 == 1 {
                negated(&field, &minor)
            } else {
                minor
            };
            field.add_assign(&mut expected[size - lines.len()..], &term);
        }
        let dense = matrix_of(&field, (size, size), |row, col| vec![a.at(row, col) as u64]);
        let basis = Krylov::new(Residues::Dense(dense), cx()).unwrap();
        assert_eq!(
            basis.characteristic_polynomial(cx()).unwrap().vector(),
            expected,
            "{a:?}"
        );
    }
}

#[test]
fn a_coefficient_that_the_first_primes_divide_is_found_after_a_refutation() {
    // The search starts with the largest primes of 58 bits below these leading bits.
    let first = (0..0xfbb7_e151_628a_ed2a_u64 >> 6)
        .rfind(|&p| Domain::prime(p).is_ok())
        .unwrap();
    let a = matrices(0, &format!("0 {first}; 1 0"));
    assert_eq!(
        certified(QUESTION, &a),
        Ok(claim(&format!("x^2 - {first}"), 0))
    );
    let a = matrices(0, &format!("1/{first} 0; 1/2 1/3"));
    let expected = format!("x^2 - {}/{}*x + 1/{}", first + 3, 3 * first, 3 * first);
    assert_eq!(certified(QUESTION, &a), Ok(claim(&expected, 0)));
}

#[test]
fn a_heading_of_many_lines_draws_no_warning() {
    let diagonal = (0..40).map(|at| (at, at, at as i64 - 9));
    let a = Matrix::from_entries(Domain::RATIONALS, 40, 40, diagonal).unwrap();
    let (text, cx) = (
        prove(QUESTION, [a]).unwrap().to_armor(),
        crate::Context::new(),
    );
    let trimmed = Vec::from_iter(text.lines().map(str::trim)).join("\n");
    for text in [text, trimmed] {
        cx.read_proof("a", text.as_bytes(), &Pins::default())
            .unwrap();
        assert_eq!(cx.take_warnings(), [""; 0]);
    }
}

#[test]
fn a_long_polynomial_meets_its_pin_before_lowest_terms() {
    let (top, bottom) = ("7".repeat(10_000), "3".repeat(10_000));
    let (a, text) = (
        matrices(0, &format!("0 -{top}0/{bottom}1; 1 0")),
        format!("x^2 + {top}0/{bottom}1"),
    );
    let proof = prove(QUESTION, a.clone()).unwrap();
    let read = |file: &[u8], expected: &str| {
        let (question, value) = (Some(QUESTION), Some(claim(expected, 0).value()));
        let pins = Pins {
            question,
            value,
            ..Pins::default()
        };
        cx().read_proof("a", file, &pins)
            .map(|proof| accepted(&proof, &a))
    };
    assert_eq!(read(proof.as_bytes(), &text).unwrap(), claim(&text, 0));
    // An even denominator, whose lowest byte follows two heads and the numerator.
    let Claim::CharacteristicPolynomial(coefficients) = proof.claim() else {
        unreachable!()
    };
    let mut stated = liar::encoded(proof.statement());
    stated[70 + 2 + coefficients[0].bits().0.div_ceil(8) + 2] ^= 1;
    let file = written(&stated, |channel| {
        (liar::spaces(channel, Domain::RATIONALS).iter()).try_for_each(|space| {
            liar::honest_answer(QUESTION, &a, Evidence::Rounds, space.field()).send(channel, space)
        })
    });
    assert_eq!(verdict(&file, &a), Err(Reason::Number));
    for other in ["x^2 + 1", "1", &format!("x^3 + {top}0/{bottom}1")] {
        for file in [&file, proof.as_bytes()] {
            let error = read(file, other).unwrap_err();
            assert!(
                error
                    .to_string()
                    .contains("it claims charpoly = a polynomial of degree 2, not")
            );
            assert!(error.to_string().len() < 400);
        }
    }
}

#[test]
fn a_liar_wins_only_if_a_draw_hides_its_wrong_block() {
    // It wins if c_1 or u_1 is zero. The bound is for b, three c_i, u, and λ with 2n.
    let real = matrices(SMALL, "1 0 0; 0 1 0; 0 0 2");
    let claimed = (claim("x^3 - 5*x^2 + 8*x - 4", SMALL), Evidence::Rounds);
    assert_odds(claimed, &real, (2.0, 11.0), |channel, e| {
        as_if_diagonal(channel, e, &real[0], [1, 2, 2])
    });
}

//! The black-box determinant and the characteristic polynomial, with folders and clusters.

use std::thread;

use super::*;
use crate::prove::Method;

fn by(method: Method) -> Request {
    Request::from(Question::Determinant).with_method(method)
}

#[test]
fn both_have_the_same_bytes_with_a_folder_and_in_a_cluster() {
    let mut sampler = Sampler::seeded(b"staged polynomials");
    let charpoly = Request::from(Question::CharacteristicPolynomial);
    for a in [
        sparse(field(131_071).domain(), (40, 40), 3, &mut sampler),
        of_rank(&named_field("9"), (20, 20), 18, &mut sampler),
        over_q((9, 9), |row, col| {
            fraction(sampler.below(1 << 30) as i64, 1 + (row + col) as u64)
        }),
    ] {
        for request in [by(Method::BlackBox), charpoly.clone()] {
            let (expected, folder) = (in_memory(request.clone(), &a), tempfile::tempdir().unwrap());
            let alone = Context::new().with_work_dir(folder.path());
            leave_work(request.clone(), (&a).into(), &alone);
            assert!(Ok(staged(request.clone(), &a, &alone).unwrap()) == expected);
            assert_eq!(names(folder.path()), [""; 0]);
            let shared = together(3, |_, cx| {
                staged(request.clone(), &a, &cx.with_work_dir(folder.path()))
            });
            match request == charpoly && a.domain().is_finite() {
                true => assert!(shared.unwrap_err().contains("in the memory of one process")),
                false => assert!(shared == expected, "{request:?}: {:?}", shared.err()),
            }
        }
    }
}

/// Runs the job in `folder` until `phase` has some work done, and returns the state that it left.
fn cancelled_in(phase: &str, a: &Matrix, folder: &Path) -> std::path::PathBuf {
    let cx = Context::new().with_threads(1).with_work_dir(folder);
    thread::scope(|scope| {
        let unsaved = || {
            cx.stage(a.into())?
                .prove(by(Method::BlackBox), |_| Err(Error::Cancelled))
        };
        let job = scope.spawn(unsaved);
        while !job.is_finished() && (cx.progress().phase != phase || cx.progress().done < 3) {
            thread::yield_now();
        }
        cx.cancel();
    });
    folder.join(
        names(folder)
            .iter()
            .find(|name| name.ends_with(".checkpoint"))
            .unwrap(),
    )
}

#[test]
fn the_black_box_goes_on_from_its_last_state_unless_that_is_damaged() {
    let a = sparse(
        field(131_071).domain(),
        (400, 400),
        3,
        &mut Sampler::seeded(b"resume"),
    );
    let expected = in_memory(by(Method::BlackBox), &a).unwrap();
    for (phase, is_damaged) in [
        ("multiplying", false),
        ("multiplying", true),
        ("solving", false),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let state = cancelled_in(phase, &a, folder.path());
        if is_damaged {
            let mut bytes = fs::read(&state).unwrap();
            bytes[100] ^= 1;
            fs::write(state, bytes).unwrap();
        }
        let cx = Context::new().with_work_dir(folder.path());
        assert!(staged(by(Method::BlackBox), &a, &cx).unwrap() == expected);
        assert_eq!(names(folder.path()), [""; 0]);
    }
}

#[test]
fn a_black_box_that_has_finished_multiplies_no_more() {
    let a = sparse(
        field(131_071).domain(),
        (100, 100),
        3,
        &mut Sampler::seeded(b"finished"),
    );
    let folder = tempfile::tempdir().unwrap();
    let cx = Context::new().with_work_dir(folder.path());
    leave_work(by(Method::BlackBox), (&a).into(), &cx);
    // Each product saves a state by way of a draft, for which this leaves no room.
    let state = names(folder.path())
        .into_iter()
        .find(|name| name.ends_with(".checkpoint"));
    fs::create_dir(folder.path().join(state.unwrap()).with_extension("draft")).unwrap();
    assert!(
        Ok(staged(by(Method::BlackBox), &a, &cx).unwrap()) == in_memory(by(Method::BlackBox), &a)
    );
}

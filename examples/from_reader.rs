//! Proves a rank modulo 5, then verifies it in one pass over a reader: a file, a pipe or a socket.

use certify::{Claim, Domain, Error, Proof, Question, Source, prove, verify};

fn main() -> Result<(), Error> {
    let (file, domain) = (&include_bytes!("petersen.mtx")[..], Domain::prime(5)?);
    let matrix = Source::from_reader("petersen.mtx", file, domain)?.load()?;
    let text = prove(Question::Rank, [matrix])?.to_armor();

    // The verifier names the domain itself: a proof modulo another prime says something else.
    let proof = Proof::read("the proof", text.as_bytes())?;
    let claim = verify(&proof, [Source::from_reader("petersen.mtx", file, domain)?])?;
    assert_eq!(*claim, Claim::Rank(6));
    println!("{claim} over {domain}");
    Ok(())
}

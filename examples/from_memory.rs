//! Proves and verifies the determinant of a matrix in memory.

use certify::{Claim, Domain, Error, Matrix, Proof, Question, prove, verify};

fn main() -> Result<(), Error> {
    let matrix = Matrix::from_rows(Domain::RATIONALS, [[2, -1, 0], [-1, 2, -1], [0, -1, 2]])?;
    let proof = prove(Question::Determinant, [matrix.clone()])?;

    // Anyone who has the matrix and these bytes can do the rest.
    let received = Proof::from_bytes(proof.as_bytes())?;
    let claim = verify(&received, [&matrix])?;
    assert_eq!(*claim, Claim::Determinant(4.into()));
    println!("{claim}");
    Ok(())
}

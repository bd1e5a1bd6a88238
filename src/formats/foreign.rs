//! Files that are not read, known well enough to say what they are and what to do.

use memchr::memmem;

pub(super) const UNKNOWN_BINARY: &str = "a binary file of no known format; for bare entries, give \
    --format raw with --rows, --cols and --element";

const SIGNATURES: &[(&[u8], &str)] = &[
    (
        b"PK\x03\x04",
        "a zip archive (.npz, .xlsx, .ods); unpack the .npy file, or save the sheet as CSV",
    ),
    (
        b"\xd0\xcf\x11\xe0",
        "an Excel workbook; save the sheet as CSV",
    ),
    (
        b"\x1f\x8b",
        "a file that was compressed twice; run gunzip on it",
    ),
    (b"BZh", "a bzip2 file; pipe it through bzcat"),
    (b"\xfd7zXZ\0", "an xz file; pipe it through xzcat"),
    (
        b"\x28\xb5\x2f\xfd",
        "a Zstandard file; pipe it through zstdcat",
    ),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it"),
    (
        b"\x89HDF",
        "an HDF5 file; save the matrix as .npy or MatrixMarket",
    ),
    (b"MATLAB 5.0 MAT", MATLAB),
    (b"MATLAB 7.3 MAT", MATLAB),
    (
        b"Octave-1-",
        "an Octave binary file; save the matrix with save -text",
    ),
    (
        b"PAR1\x15",
        "a Parquet file; save the matrix as CSV or .npy",
    ),
    (b"%PDF-", "a PDF document, not a matrix"),
    (b"\x80\x02", PICKLE),
    (b"\x80\x03", PICKLE),
    (b"\x80\x04", PICKLE),
    (b"\x80\x05", PICKLE),
    (
        b"\x78\x9c",
        "a zlib stream, such as Sage's .sobj; write the matrix's .str() to a file",
    ),
    (b"\xff\xfe\0\0", UTF32),
    (b"\0\0\xfe\xff", UTF32),
];

const MATLAB: &str = "a MATLAB .mat file; save the matrix with writematrix";
const PICKLE: &str =
    "a Python pickle; save the matrix with numpy.save, or print it as a list of rows";
const UTF32: &str = "text in UTF-32; save it as UTF-8";

/// What the file that starts with `head` is, if it has a known signature.
pub(super) fn binary(head: &[u8]) -> Option<String> {
    let tar = head.get(257..262).is_some_and(|magic| magic == b"ustar") && head.contains(&0);
    let tar = tar.then_some("a tar archive; unpack it, and give the matrix file inside");
    let signed = SIGNATURES
        .iter()
        .find(|(signature, _)| head.starts_with(signature));
    tar.or(signed.map(|known| known.1))
        .map(|what| format!("this is {what}"))
}

/// What the text that starts with `head` is, if it is of a known kind.
pub(super) fn text(head: &[u8]) -> Option<String> {
    let lines: Vec<_> = head.split(|&byte| byte == b'\n').take(4).collect();
    let first = lines[0][..lines[0].len().min(200)].to_ascii_lowercase();
    let has = |part: &str| memmem::find(&first, part.as_bytes()).is_some();
    let starts = |part: &str| first.starts_with(part.as_bytes());
    let what = if starts("version https://git-lfs") {
        "a Git LFS pointer, not the file itself; run git lfs pull"
    } else if starts("<!doctype") || starts("<html") || starts("<?xml") {
        "an HTML or XML page, not a matrix; a download may have failed"
    } else if has("\\begin{") {
        "LaTeX; print the matrix as plain text"
    } else if has(" dense matrix over ") || has(" sparse matrix over ") {
        "Sage's summary of a matrix, without its entries; print its .str()"
    } else if is_harwell_boeing(&lines) {
        "a Harwell-Boeing or Rutherford-Boeing file; take the MatrixMarket version of the matrix"
    } else {
        return None;
    };
    Some(format!("this is {what}"))
}

/// The third line starts with a type such as `RUA`, and the fourth with a Fortran format.
fn is_harwell_boeing(lines: &[&[u8]]) -> bool {
    let [_, _, [value, symmetry, storage, b' ', ..], formats] = lines else {
        return false;
    };
    let among = |letter: &u8, letters: &[u8]| letters.contains(&letter.to_ascii_uppercase());
    among(value, b"RCPIQ")
        && among(symmetry, b"SUHZR")
        && among(storage, b"AE")
        && formats.trim_ascii_start().starts_with(b"(")
}

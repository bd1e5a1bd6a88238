//! Readers that fail or stall, and what may follow a gzip stream.

use std::error::Error as _;
use std::io::{self, ErrorKind, Read};

use super::binary::{bin, gzip};
use super::file;
use super::packing::{COMPRESSIONS, tar, zip};
use crate::error::Error;
use crate::field::Domain;
use crate::field::Sampler;
use crate::matrix::{Matrix, Source};
use crate::{Context, Format, ReadOptions};

#[derive(Debug, thiserror::Error)]
#[error("the archive is offline")]
struct Offline(#[source] std::fmt::Error);

/// Gives its bytes a few at a time with interruptions between, and then fails once if it is to.
struct Flaky<'a> {
    bytes: &'a [u8],
    is_interrupted: bool,
    failure: Option<ErrorKind>,
}

impl Read for Flaky<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.is_interrupted ^= true;
        if self.is_interrupted {
            return Err(ErrorKind::Interrupted.into());
        }
        match self.failure.take_if(|_| self.bytes.is_empty()) {
            Some(kind) => Err(io::Error::new(kind, Offline(std::fmt::Error))),
            None => self.bytes.by_ref().take(301).read(buffer),
        }
    }
}

fn load(bytes: &[u8], failure: Option<ErrorKind>) -> Result<Matrix, Error> {
    let reader = Flaky {
        bytes,
        is_interrupted: false,
        failure,
    };
    Source::from_reader("file", reader, Domain::RATIONALS)?.load()
}

#[test]
fn a_readers_error_comes_back_as_it_was_under_any_layers() {
    const ROWS: usize = 20_000;
    let entries: Vec<i64> = (0..2 * ROWS as i64).map(|at| at * at % 9973 + 5).collect();
    let rows = entries
        .chunks(2)
        .map(|row| format!("{},{}\n", row[0], row[1]));
    let text: String = rows.collect();
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for plain in [text.into(), utf16, bin(2, [ROWS as u64, 2, 0], &entries)] {
        let padded = [gzip(&plain), vec![0; 9]].concat();
        for bytes in [gzip(&plain), padded, plain] {
            assert_eq!(load(&bytes, None).unwrap().rows(), ROWS);
            assert_failures_come_back(&bytes);
        }
    }
    let plain = bin(2, [1000, 2, 0], &entries[..2000]);
    let archive = tar(&[("a", &plain)]);
    assert_failures_come_back(&zip(&[("a", &plain)], true));
    for (_, compress) in COMPRESSIONS {
        assert_failures_come_back(&compress(&plain));
        assert_failures_come_back(&gzip(&compress(&archive)));
    }
}

fn assert_failures_come_back(bytes: &[u8]) {
    for len in [0, 5, 600, bytes.len() / 2, bytes.len() - 3, bytes.len()] {
        for kind in [
            ErrorKind::UnexpectedEof,
            ErrorKind::InvalidInput,
            ErrorKind::OutOfMemory,
            ErrorKind::WouldBlock,
        ] {
            let error = load(&bytes[..len], Some(kind)).unwrap_err();
            let Error::Io { cause, .. } = error else {
                panic!("{kind} after {len} of {} bytes: {error}", bytes.len());
            };
            assert_eq!(cause.kind(), kind);
            assert!(cause.get_ref().unwrap().is::<Offline>());
            assert!(cause.source().unwrap().is::<std::fmt::Error>());
        }
    }
}

#[test]
fn zeros_may_follow_gzip_and_nothing_may_follow_them() {
    for plain in [b"5,6\n7,8\n".to_vec(), bin(1, [2, 2, 0], &[5, 6, 7, 8])] {
        let packed = [gzip(&plain[..3]), gzip(b""), gzip(&plain[3..])].concat();
        for zeros in [1, 9, 512, 200_000] {
            let padded = [packed.clone(), vec![0; zeros]].concat();
            file(&padded).is("5 6; 7 8");
            file([padded, gzip(b"9,9\n")].concat()).refused("gzip stream is damaged … zeros");
        }
        file([&packed[..], b"not a gzip header"].concat()).refused("gzip stream is damaged");
    }
}

#[test]
fn entries_that_are_sorted_on_disk_give_the_same_matrix_and_the_same_complaints() {
    const COUNT: usize = 100_000;
    let (folder, mut sampler) = (tempfile::tempdir().unwrap(), Sampler::seeded(b"runs"));
    let values = [
        "1",
        "-1",
        "7",
        "123456789012345678901234567890",
        "-9223372036854775808",
    ];
    let mut line = |_| {
        let [row, col, value] = [900, 70, 5].map(|bound| sampler.below(bound) as usize);
        format!("{} {} {}\n", row + 1, col + 1, values[value])
    };
    let repeating = String::from_iter((0..COUNT).map(&mut line));
    // Its last rows and columns come in the first run, and no line states its shape.
    let distinct = (0..COUNT)
        .rev()
        .map(|at| format!("{} {} -3\n", 1 + at / 50, 1 + at % 50 + at / 9000));
    let texts = [
        format!("%%MatrixMarket matrix coordinate integer general\n950 70 {COUNT}\n{repeating}"),
        format!("900 70 M\n{repeating}0 0 0\n"),
        String::from_iter(distinct),
    ];
    let formats = [Format::MatrixMarket, Format::Sms, Format::BareTriples1];
    for (text, format) in texts.iter().zip(formats) {
        for domain in ["Q", "GF(251)", "GF(2^64+13)"].map(|name| name.parse().unwrap()) {
            let read = |cx: Context| {
                let options = ReadOptions {
                    format: Some(format),
                    ..ReadOptions::default()
                };
                let file = cx.open_reader("a", text.as_bytes(), &options).unwrap();
                let identity = file
                    .into_source(domain)
                    .and_then(|source| cx.identify(source));
                (
                    identity.map_err(|error| error.to_string()),
                    cx.take_warnings(),
                )
            };
            let cramped = || {
                Context::new()
                    .with_threads(1)
                    .with_memory(16 * COUNT as u64 - 1)
            };
            let expected = read(Context::new());
            assert_eq!(expected.0.is_ok(), format != Format::Sms, "{expected:?}");
            assert!(read(cramped()).0.unwrap_err().contains("--work-dir"));
            assert_eq!(
                read(cramped().with_work_dir(folder.path())),
                expected,
                "{format:?} over {domain}"
            );
        }
    }
}

//! Whatever decodes as a proof encodes to the same bytes.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| certify::fuzzing::decode_proof(file));

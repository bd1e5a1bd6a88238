//! With its closing tag repaired, a proof is accepted only if its claim is true.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| certify::fuzzing::verify_repaired(file));

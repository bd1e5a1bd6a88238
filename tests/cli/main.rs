//! The `certify` command, run as a user runs it.

mod audit;
mod claims;
mod fields;
mod files;
mod members;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(all(target_os = "linux", feature = "mpi"))]
mod mpi;
#[cfg(target_os = "linux")]
mod outputs;
mod pins;
mod polynomials;
mod readings;
mod shell;
#[cfg(target_os = "linux")]
mod stripes;
mod tools;
mod values;

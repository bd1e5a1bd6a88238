//! The `certify` command, run as a user runs it.

mod audit;
mod claims;
mod files;
mod pins;
mod shell;
mod tools;
mod values;

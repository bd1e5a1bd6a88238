//! The `certify` command.

fn main() -> std::process::ExitCode {
    certify::cli::run()
}

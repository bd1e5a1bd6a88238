//! `certify man` and `certify completions`, both made from the definition of the flags.

use std::io;
use std::path::Path;

use anyhow::Result;
use clap::builder::PossibleValue;
use clap::{Arg, Args, Command, CommandFactory};
use clap_complete::Shell;

use super::output::Output;
use super::{Cli, Status};

const MAN_EXAMPLES: &str = "\
Examples:
  certify man | man -l -
  certify man > ~/.local/share/man/man1/certify.1";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  certify completions bash > ~/.local/share/bash-completion/completions/certify
  certify completions fish > ~/.config/fish/completions/certify.fish";

/// Print the manual page
#[derive(Args)]
#[command(after_help = MAN_EXAMPLES)]
pub struct Man {}

/// Print a shell's completion script
#[derive(Args)]
#[command(after_help = COMPLETIONS_EXAMPLES)]
pub struct Completions {
    /// The shell that will read it
    shell: Shell,
}

impl Man {
    /// One page, with a section for each subcommand.
    pub fn run(self) -> Result<Status> {
        let command = Cli::command();
        let whole = clap_mangen::Man::new(command.clone());
        let mut page = rendered(|roff| {
            whole.render_title(roff)?;
            whole.render_name_section(roff)
        })?;
        page += &sections(command.clone(), ".SH")?;
        for subcommand in command.get_subcommands() {
            let name = format!("certify {}", subcommand.get_name());
            page += &format!(".SH \"{}\"\n", name.to_uppercase());
            page += &sections(subcommand.clone().bin_name(name), ".SS")?;
        }
        print(ascii(&page).as_bytes())
    }
}

impl Completions {
    pub fn run(self) -> Result<Status> {
        // The generator panics if its writer fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "certify", &mut script);
        print(&script)
    }
}

fn rendered(render: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> Result<String> {
    let mut roff = Vec::new();
    render(&mut roff)?;
    Ok(String::from_utf8(roff)?)
}

/// All that the help says of `command`, under headings of the given level.
fn sections(mut command: Command, heading: &str) -> Result<String> {
    let verbatim = |(title, body): (&str, &str)| {
        let body = body.replace('-', "\\-");
        format!("{heading} \"{}\"\n.nf\n{body}\n.fi\n", title.to_uppercase())
    };
    let closing = command
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    let closing = closing
        .split("\n\n")
        .filter_map(|paragraph| paragraph.split_once(":\n"));
    let part = clap_mangen::Man::new(command.clone().mut_args(with_values_inline));
    let body = rendered(|roff| {
        part.render_description_section(roff)?;
        part.render_options_section(roff)
    })?;
    let usage = command.render_usage().to_string();
    Ok(verbatim(("synopsis", usage.trim_start_matches("Usage: ")))
        + &body.replace("\n.SH ", &format!("\n{heading} "))
        + &closing.map(verbatim).collect::<String>())
}

/// The page would otherwise give each possible value a paragraph.
fn with_values_inline(arg: Arg) -> Arg {
    let values = arg.get_possible_values();
    if values.is_empty() || !arg.get_action().takes_values() {
        return arg;
    }
    let names: Vec<&str> = values.iter().map(PossibleValue::get_name).collect();
    let help = format!(
        "{} [possible values: {}]",
        arg.get_help().cloned().unwrap_or_default(),
        names.join(", ")
    );
    arg.help(help).hide_possible_values(true)
}

/// Roff's escapes in place of UTF-8, which not every formatter reads.
fn ascii(page: &str) -> String {
    let escape = |c: char| {
        if c.is_ascii() {
            c.into()
        } else {
            format!("\\[u{:04X}]", u32::from(c))
        }
    };
    page.chars().map(escape).collect()
}

fn print(bytes: &[u8]) -> Result<Status> {
    Output::open(Path::new("-"), &[])?.write_bytes(bytes)?;
    Ok(Status::Success)
}

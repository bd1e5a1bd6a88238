//! `certify man` and `certify completions`, both made from the definition of the flags.

use std::io;
use std::path::Path;

use anyhow::Result;
use clap::{Args, Command, CommandFactory};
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
        let mut command = Cli::command().disable_help_subcommand(true);
        command.build();
        let mut page = String::new();
        let whole = clap_mangen::Man::new(command.clone());
        page += &rendered(|roff| {
            whole.render_title(roff)?;
            whole.render_name_section(roff)?;
            whole.render_synopsis_section(roff)?;
            whole.render_options_section(roff)
        })?;
        page += &after_help(&command, ".SH");
        for subcommand in command.get_subcommands() {
            let part = clap_mangen::Man::new(subcommand.clone());
            let sections = rendered(|roff| {
                part.render_synopsis_section(roff)?;
                part.render_description_section(roff)?;
                part.render_options_section(roff)
            })?;
            page += &format!(".SH \"CERTIFY {}\"\n", subcommand.get_name().to_uppercase());
            page += &sections.replace("\n.SH ", "\n.SS ");
            page += &after_help(subcommand, ".SS");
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

/// Each titled paragraph that follows the help, as a section whose lines are kept as they are.
fn after_help(command: &Command, heading: &str) -> String {
    let text = command
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    let section = |(title, body): (&str, &str)| {
        let body = body.replace('-', "\\-");
        format!("{heading} \"{}\"\n.nf\n{body}\n.fi\n", title.to_uppercase())
    };
    text.split("\n\n")
        .filter_map(|paragraph| paragraph.split_once(":\n"))
        .map(section)
        .collect()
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

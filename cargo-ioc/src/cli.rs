//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

#[derive(Parser)]
#[command(name = "cargo", bin_name = "cargo")]
pub(crate) enum Cargo {
    /// Check the wiring of an ioc-core application, without building a bean
    ///
    /// It runs the program's `main` up to its first context. The exit status is 0 if the wiring is
    /// sound, 1 if it has faults, and 2 if it could not be checked.
    #[command(subcommand, version)]
    Ioc(Command),
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Report every wiring fault, as rustc would
    Check {
        /// Take every warning, and every setting that is absent, for a fault
        #[arg(long)]
        strict: bool,
        /// `json` gives cargo's own messages, for an editor
        #[arg(long, value_name = "FORMAT", default_value = "human")]
        message_format: MessageFormat,
        #[command(flatten)]
        program: Program,
    },
    /// Print the graph of beans
    Graph {
        /// The default is `tree`, or `html` with --open
        #[arg(long, value_parser = ["tree", "dot", "mermaid", "json", "html"])]
        format: Option<String>,
        /// Write it to a file, and open that
        #[arg(long)]
        open: bool,
        #[command(flatten)]
        program: Program,
    },
    /// Say how a bean or a route is wired, or why it is left out
    Explain {
        name: String,
        #[command(flatten)]
        program: Program,
    },
    /// List the mapped routes
    Routes {
        #[command(flatten)]
        program: Program,
    },
    /// List the settings that the application reads
    Settings {
        /// Print a JSON Schema of them, for an editor
        #[arg(long)]
        schema: bool,
        #[command(flatten)]
        program: Program,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum MessageFormat {
    Human,
    Json,
    JsonDiagnosticRenderedAnsi,
}

/// Which program, built how, and run with what.
#[derive(Args)]
pub(crate) struct Program {
    /// The package that has the program
    #[arg(short, long)]
    pub(crate) package: Option<String>,
    /// The binary to check
    #[arg(long, conflicts_with = "example")]
    pub(crate) bin: Option<String>,
    /// The example to check
    #[arg(long)]
    pub(crate) example: Option<String>,
    /// Features to turn on
    #[arg(short = 'F', long)]
    pub(crate) features: Vec<String>,
    /// Turn on every feature
    #[arg(long)]
    pub(crate) all_features: bool,
    /// Leave the default features off
    #[arg(long)]
    pub(crate) no_default_features: bool,
    /// The path of Cargo.toml
    #[arg(long, value_name = "PATH")]
    pub(crate) manifest_path: Option<PathBuf>,
    /// The active profiles, with commas between. `check` takes it again for each further check
    #[arg(long, value_name = "PROFILES")]
    pub(crate) active: Vec<String>,
    /// How long the program has to reach its first context
    #[arg(long, value_name = "SECONDS", default_value_t = 10)]
    pub(crate) timeout: u32,
    /// The program's own arguments
    #[arg(last = true)]
    pub(crate) args: Vec<OsString>,
}

impl Command {
    pub(crate) fn program(&self) -> &Program {
        let (Self::Check { program, .. }
        | Self::Graph { program, .. }
        | Self::Explain { program, .. }
        | Self::Routes { program }
        | Self::Settings { program, .. }) = self;
        program
    }

    pub(crate) fn message_format(&self) -> MessageFormat {
        if let Self::Check { message_format, .. } = self {
            *message_format
        } else {
            MessageFormat::Human
        }
    }
}

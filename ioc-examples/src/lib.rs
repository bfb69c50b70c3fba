//! The command line that the tour and the web service share. `cargo ioc` needs no such code.

use std::io::Write;

use ioc_core::{BeanGraph, BoxError, ContextBuilder};

/// The arguments of an example.
#[derive(Debug, Default)]
pub struct CommandLine {
    /// Those of the form `--key=value`, for the container.
    pub properties: Vec<String>,
    /// Those that are no option.
    pub operands: Vec<String>,
    /// What to print in place of running.
    pub inspection: Option<Inspection>,
}

/// `--explain NAME` or `--graph FORMAT`.
#[derive(Debug)]
pub enum Inspection {
    /// One bean.
    Explain(String),
    /// All of them, as `tree`, `dot`, `mermaid`, `json` or `html`.
    Graph(String),
}

impl CommandLine {
    /// Reads the arguments of this process.
    ///
    /// # Errors
    ///
    /// If an option is unknown or lacks its value.
    pub fn read(usage: &str) -> Result<Self, BoxError> {
        let mut line = Self::default();
        let mut arguments = std::env::args_os()
            .skip(1)
            .map(|argument| argument.into_string().map_err(|_| "an argument is not Unicode"));
        while let Some(argument) = arguments.next().transpose()? {
            let (option, attached) = argument
                .split_once('=')
                .map_or((&*argument, None), |(option, value)| (option, Some(value)));
            let mut value = || match attached {
                Some(value) => Ok(value.to_owned()),
                None => arguments
                    .next()
                    .transpose()?
                    .ok_or_else(|| BoxError::from(format!("`{option}` needs a value\n{usage}"))),
            };
            match option {
                "--explain" => line.inspection = Some(Inspection::Explain(value()?)),
                "--graph" => line.inspection = Some(Inspection::Graph(value()?)),
                _ if !option.starts_with('-') => line.operands.push(argument),
                _ if attached.is_some() => line.properties.push(argument),
                _ => return Err(format!("unknown option `{option}`\n{usage}").into()),
            }
        }
        Ok(line)
    }
}

impl Inspection {
    /// Whether it shows timings, which only a context that has started has.
    pub fn shows_timings(&self) -> bool {
        matches!(self, Self::Graph(format) if format == "html")
    }

    /// Writes it to standard output.
    ///
    /// # Errors
    ///
    /// If the bean or the format is unknown.
    pub fn print(&self, graph: &BeanGraph) -> Result<(), BoxError> {
        let text = match self {
            Self::Explain(name) => graph.explain(name).ok_or_else(|| {
                format!(
                    "no bean named `{name}`; there are: {}",
                    graph.bean_names().collect::<Vec<_>>().join(", ")
                )
            })?,
            Self::Graph(format) => match format.as_str() {
                "tree" => graph.to_string(),
                "dot" => graph.to_dot(),
                "mermaid" => graph.to_mermaid(),
                "json" => graph.to_json(),
                "html" => graph.to_html(),
                other => {
                    return Err(format!(
                        "unknown format `{other}`; write tree, dot, mermaid, json or html"
                    )
                    .into());
                }
            },
        };
        Ok(writeln!(std::io::stdout(), "{}", text.trim_end())?)
    }
}

/// Gives a builder the process's `--key=value`s. With `--explain` or `--graph`, or a bad argument, it
/// prints, and ends the process.
pub fn with_command_line(builder: ContextBuilder) -> ContextBuilder {
    const USAGE: &str =
        "usage: [--key=value...] [--explain NAME | --graph tree|dot|mermaid|json|html]";
    let outcome = match CommandLine::read(USAGE) {
        Ok(CommandLine { operands, .. }) if !operands.is_empty() => {
            Err(format!("unexpected argument `{}`\n{USAGE}", operands[0]).into())
        }
        Ok(CommandLine { properties, inspection: None, .. }) => return builder.args(properties),
        Ok(CommandLine { properties, inspection: Some(inspection), .. }) => builder
            .args(properties)
            .validate()
            .map_err(Into::into)
            .and_then(|graph| inspection.print(&graph)),
        Err(error) => Err(error),
    };
    std::process::exit((exit_code(outcome) != std::process::ExitCode::SUCCESS).into())
}

/// Prints an error for a person, where returning it from `main` would quote and escape it.
pub fn exit_code(outcome: Result<(), BoxError>) -> std::process::ExitCode {
    let is_closed_pipe = |error: &BoxError| {
        error
            .downcast_ref::<std::io::Error>()
            .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
    };
    match outcome {
        Err(error) if !is_closed_pipe(&error) => {
            eprintln!("error: {error}");
            std::process::ExitCode::FAILURE
        }
        _ => std::process::ExitCode::SUCCESS,
    }
}

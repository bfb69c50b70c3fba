//! Builds the program, and passes the compiler's messages on.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use cargo_metadata::Message;

use crate::cli::{MessageFormat, Program};
use crate::project::{Project, flag};
use crate::wrapper;

/// The path of the executable.
pub(crate) fn compile(
    project: &Project,
    program: &Program,
    format: MessageFormat,
) -> Result<PathBuf> {
    let mut child = command(project, program, format)?
        .stdout(Stdio::piped())
        .spawn()
        .context("cannot run cargo")?;
    let (mut executable, mut containers) = (None, Vec::new());
    for line in BufReader::new(child.stdout.take().context("cargo has no output")?).lines() {
        let line = line?;
        match serde_json::from_str(&line) {
            // Whether it succeeded is for the check to say.
            Ok(Message::BuildFinished(_)) => continue,
            Ok(Message::CompilerArtifact(built)) if built.target.name == "ioc_core" => {
                containers.push(built.manifest_path)
            }
            Ok(Message::CompilerArtifact(built)) if built.target.name == project.target.name => {
                executable = built.executable.or(executable)
            }
            _ => {}
        }
        if format != MessageFormat::Human {
            writeln!(std::io::stdout(), "{line}")?;
        }
    }
    let name = &project.target.name;
    ensure!(child.wait()?.success(), "`{name}` does not compile, so its wiring was not checked");
    ensure!(
        !containers.is_empty(),
        "`{name}` does not depend on ioc-core, so it has no wiring to check"
    );
    // One that knows nothing of this tool would start for real.
    for manifest in containers {
        let can_answer =
            std::fs::read_to_string(&manifest)?.lines().any(|line| line.starts_with("inspect ="));
        ensure!(can_answer, "the ioc-core at {manifest} is too old for this tool; update it");
    }
    Ok(executable.with_context(|| format!("cargo built no executable for `{name}`"))?.into())
}

fn command(project: &Project, program: &Program, format: MessageFormat) -> Result<Command> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args([
        "build",
        "--manifest-path",
        project.package.manifest_path.as_str(),
        "--package",
        &project.package.id.repr,
    ]);
    cargo.args([&format!("--{}", flag(&project.target)), &project.target.name]);
    cargo.args(program.features.iter().flat_map(|features| ["--features", features]));
    cargo
        .args(program.all_features.then_some("--all-features"))
        .args(program.no_default_features.then_some("--no-default-features"));
    cargo.arg(match format {
        MessageFormat::Human => "--message-format=json-render-diagnostics",
        MessageFormat::Json => "--message-format=json",
        MessageFormat::JsonDiagnosticRenderedAnsi => {
            "--message-format=json-diagnostic-rendered-ansi"
        }
    });
    cargo
        .arg("--target-dir")
        .arg(&project.target_directory)
        .env("CARGO_BUILD_BUILD_DIR", &project.target_directory);
    wrapper::install(&mut cargo)?;
    Ok(cargo)
}

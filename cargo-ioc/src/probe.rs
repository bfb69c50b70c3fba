//! Runs the program up to its first context.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use crate::cli::Program;
use crate::project::Project;
use crate::report::{PROTOCOL, Report};

/// Planning runs the application's own conditions and post-processors, which may never return.
const PLANNING: Duration = Duration::from_secs(60);
const MOST_LINES: usize = 20;

pub(crate) struct Probe<'a> {
    pub(crate) project: &'a Project,
    pub(crate) program: &'a Program,
    pub(crate) executable: PathBuf,
}

impl Probe<'_> {
    /// The report, and the folder in which the program ran. `question` has its parts by name.
    pub(crate) fn ask(&self, question: &[(&str, &str)]) -> Result<(Report, PathBuf)> {
        let mut first = None;
        for directory in self.project.working_directories() {
            let report = self.ask_in(&directory, question)?;
            if !report
                .faults
                .iter()
                .any(|fault| fault.kind == "InvalidSource" && fault.location.is_none())
            {
                return Ok((report, directory));
            }
            first.get_or_insert((report, directory));
        }
        first.context("a package has a folder")
    }

    fn ask_in(&self, directory: &Path, question: &[(&str, &str)]) -> Result<Report> {
        let folder = tempfile::tempdir()?;
        let file = |name: &str| folder.path().join(name);
        question.iter().try_for_each(|(part, text)| fs::write(file(part), text))?;
        let output = File::create(file("output"))?;
        let mut command = Command::new(&self.executable);
        command
            .args(&self.program.args)
            .current_dir(directory)
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(output);
        command
            .env("CARGO_IOC_FOLDER", folder.path())
            .env("CARGO_MANIFEST_DIR", self.project.package_directory());
        let mut child =
            command.spawn().with_context(|| format!("cannot run {}", self.executable.display()))?;

        let seconds = self.program.timeout;
        let limit = || {
            Duration::from_secs(seconds.into())
                + if file("planning").exists() { PLANNING } else { Duration::ZERO }
        };
        let status = wait(&mut child, limit)?;
        let Ok(text) = fs::read(file("report.json")) else {
            let fault = match (status, file("planning").exists()) {
                (Some(status), false) => format!(
                    "ended ({status}) without making a context; give it any arguments that it needs after `--`"
                ),
                (None, false) => format!(
                    "made no context within {seconds}s, and was stopped; if it needs longer, raise `--timeout`"
                ),
                (Some(status), true) => format!("ended ({status}) while it was planning"),
                (None, true) => "never finished planning, and was stopped".to_owned(),
            };
            bail!(
                "`{}` {fault}{}",
                self.project.target.name,
                last_words(&fs::read(file("output"))?)
            );
        };
        let report: serde_json::Value = serde_json::from_slice(&text)?;
        ensure!(
            report["protocol"] == PROTOCOL,
            "the program's ioc-core does not go with this cargo-ioc; install the one of its version"
        );
        Ok(serde_json::from_value(report)?)
    }
}

/// `None` if it had to be stopped.
fn wait(child: &mut Child, limit: impl Fn() -> Duration) -> Result<Option<ExitStatus>> {
    let began = Instant::now();
    while began.elapsed() < limit() {
        match child.try_wait()? {
            None => std::thread::sleep(Duration::from_millis(3)),
            status => return Ok(status),
        }
    }
    child.kill()?;
    child.wait()?;
    Ok(None)
}

fn last_words(output: &[u8]) -> String {
    let output = String::from_utf8_lossy(output);
    let lines = Vec::from_iter(output.lines());
    let last: String = lines[lines.len().saturating_sub(MOST_LINES)..]
        .iter()
        .map(|line| format!("\n  | {line}"))
        .collect();
    if last.is_empty() { last } else { format!("\nits output ended:{last}") }
}

//! What each command asks the program, and prints.

use std::collections::{BTreeSet, HashMap};
use std::io::{Write, stdout};
use std::process::ExitCode;

use annotate_snippets::Renderer;
use anyhow::{Context, Result, bail, ensure};
use heck::ToSnakeCase;
use serde_json::json;

use crate::cli::{Command, MessageFormat};
use crate::compile::compile;
use crate::diagnostic::{Diagnostic, Severity};
use crate::probe::Probe;
use crate::project::Project;
use crate::report::{Plan, Problem, Report};
use crate::settings::Settings;
use crate::sources::Sources;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Sound = 0,
    Faulty = 1,
    Unchecked = 2,
}

impl From<Verdict> for ExitCode {
    fn from(verdict: Verdict) -> Self {
        Self::from(verdict as u8)
    }
}

pub(crate) fn run(command: &Command) -> Result<Verdict> {
    let verdict = compile_and_run(command);
    if command.message_format() != MessageFormat::Human {
        writeln!(
            stdout(),
            "{}",
            json!({ "reason": "build-finished", "success": matches!(verdict, Ok(Verdict::Sound)) })
        )?;
    }
    verdict
}

fn compile_and_run(command: &Command) -> Result<Verdict> {
    let (program, format) = (command.program(), command.message_format());
    ensure!(
        program.active.len() < 2 || matches!(command, Command::Check { .. }),
        "only `check` takes `--active` more than once; put commas between profiles"
    );
    let project = Project::find(program)?;
    let session = Session {
        probe: Probe {
            project: &project,
            program,
            executable: compile(&project, program, format)?,
        },
        format,
    };
    match command {
        Command::Check { strict, .. } => session.check(*strict),
        Command::Graph { format, open, .. } => {
            session.graph(format.as_deref().unwrap_or(if *open { "html" } else { "tree" }), *open)
        }
        Command::Explain { name, .. } => {
            session.show(("explain", name), |plan, _, _| match &plan.text {
                Some(text) => print(text),
                None if let Some(bean) =
                    plan.beans.iter().find(|bean| **bean == name.to_snake_case()) =>
                {
                    bail!("nothing is named `{name}`; did you mean `{bean}`?")
                }
                None => bail!("nothing is named `{name}`; `cargo ioc graph` lists the beans"),
            })
        }
        Command::Routes { .. } => session.show(("routes", ""), |plan, _, _| print(&routes(plan))),
        Command::Settings { schema, .. } => session.settings(*schema),
    }
}

struct Session<'a> {
    probe: Probe<'a>,
    format: MessageFormat,
}

impl Session<'_> {
    fn ask(&self, profiles: Option<&String>, part: (&str, &str)) -> Result<(Report, Sources)> {
        let question = Vec::from_iter(
            [part].into_iter().chain(profiles.map(|profiles| ("profiles", profiles.as_str()))),
        );
        let (report, directory) = self.probe.ask(&question)?;
        Ok((
            report,
            Sources::new(&self.probe.project.workspace, &directory, &self.probe.executable),
        ))
    }

    fn check(&self, is_strict: bool) -> Result<Verdict> {
        let active = &self.probe.program.active;
        let checks = if active.is_empty() { vec![None] } else { active.iter().map(Some).collect() };
        let answers = checks.iter().map(|profiles| {
            self.ask(*profiles, (if is_strict { "strict" } else { "lenient" }, ""))
        });
        let answers = answers.collect::<Result<Vec<_>>>()?;

        // What several checks find is shown once.
        let mut found_by = HashMap::<_, Vec<_>>::new();
        for (profiles, (report, _)) in checks.iter().zip(&answers) {
            findings(report).for_each(|finding| {
                found_by
                    .entry(finding)
                    .or_default()
                    .extend(profiles.map(|it| format!("`--active {it}`")))
            });
        }
        for (report, sources) in &answers {
            for finding @ (problem, severity) in findings(report) {
                let Some(under) = found_by.remove(&finding) else { continue };
                let mut diagnostic = Diagnostic::new(problem, severity, sources);
                if checks.len() > 1 {
                    diagnostic.note(format!("with {}", under.join(" and ")));
                }
                self.emit(&diagnostic, sources)?;
            }
        }
        let verdicts = checks
            .iter()
            .zip(&answers)
            .map(|(profiles, (report, _))| self.conclude(report, *profiles));
        Ok(verdicts.collect::<Result<Vec<_>>>()?.into_iter().max().unwrap_or(Verdict::Sound))
    }

    fn emit(&self, diagnostic: &Diagnostic, sources: &Sources) -> Result<()> {
        let Project { package, target, .. } = self.probe.project;
        let renderer =
            if self.format == MessageFormat::Json { Renderer::plain() } else { Renderer::styled() };
        if self.format == MessageFormat::Human {
            return Ok(write!(anstream::stderr(), "{}", diagnostic.render(&renderer))?);
        }
        let message =
            diagnostic.to_json(&renderer, sources.line(&format!("{}:1", target.src_path)));
        let message = json!({ "reason": "compiler-message", "package_id": package.id, "manifest_path": package.manifest_path, "target": target, "message": message });
        Ok(writeln!(stdout(), "{message}")?)
    }

    /// The last lines of one check.
    fn conclude(&self, report: &Report, asked: Option<&String>) -> Result<Verdict> {
        let profiles = report
            .plan
            .as_ref()
            .map(|plan| plan.profiles.join(","))
            .or(asked.cloned())
            .filter(|it| !it.is_empty());
        let subject = format!(
            "`{}`{}",
            self.probe.project.target.name,
            profiles.map(|it| format!(" under `{it}`")).unwrap_or_default()
        );
        let mut stderr = std::io::stderr().lock();
        for problem in &report.needed {
            let place =
                problem.location.as_ref().map(|at| format!(", for {at}")).unwrap_or_default();
            writeln!(
                stderr,
                "needed at run time: `{}`{place}",
                problem.lacking.as_deref().unwrap_or_default()
            )?;
            problem
                .hints
                .iter()
                .filter(|hint| hint.contains("misspelt"))
                .try_for_each(|hint| writeln!(stderr, "  {hint}"))?;
        }
        let (verdict, line) = match (report.faults.len(), &report.plan) {
            (0, Some(plan)) => (
                Verdict::Sound,
                format!(
                    "the wiring of {subject} is sound, with {}",
                    counted(plan.beans.len(), "bean")
                ),
            ),
            (0, None) => (
                Verdict::Unchecked,
                format!(
                    "error: {subject} cannot be planned without that; give it after `--`, or in a variable"
                ),
            ),
            (faults, _) => (
                Verdict::Faulty,
                format!("error: the wiring of {subject} has {}", counted(faults, "fault")),
            ),
        };
        writeln!(stderr, "{line}")?;
        Ok(verdict)
    }

    /// Shows what there is of the plan, since that helps most when it has faults, and then those.
    fn show(
        &self,
        part: (&str, &str),
        show: impl FnOnce(&Plan, &Report, &Sources) -> Result<()>,
    ) -> Result<Verdict> {
        let profiles = self.probe.program.active.first();
        let (report, sources) = self.ask(profiles, part)?;
        let shown = report.plan.as_ref().map_or(Ok(()), |plan| show(plan, &report, &sources));
        if report.faults.is_empty() && report.plan.is_some() {
            return shown.map(|()| Verdict::Sound);
        }
        report.faults.iter().try_for_each(|fault| {
            self.emit(&Diagnostic::new(fault, Severity::Error, &sources), &sources)
        })?;
        let verdict = self.conclude(&report, profiles)?;
        shown.map(|()| verdict)
    }

    fn graph(&self, format: &str, opens: bool) -> Result<Verdict> {
        self.show(("graph", format), |plan, _, _| {
            let text = plan.text.as_deref().unwrap_or_default();
            if !opens {
                return print(text);
            }
            let Project { target_directory, target, .. } = self.probe.project;
            let file = target_directory.join(format!(
                "{}.{}",
                target.name,
                if format == "tree" { "txt" } else { format }
            ));
            std::fs::write(&file, text)?;
            print(&file.display().to_string())?;
            opener::open_browser(&file).with_context(|| format!("cannot open {}", file.display()))
        })
    }

    fn settings(&self, as_schema: bool) -> Result<Verdict> {
        self.show(("keys", ""), |plan, report, sources| {
            let settings = Settings::read(plan, sources);
            if as_schema {
                return print(&serde_json::to_string_pretty(&settings.schema())?);
            }
            // Only now are the keys of the structs known.
            let (second, _) = self
                .ask(self.probe.program.active.first(), ("sources", &settings.keys().join("\n")))?;
            print(&settings.list(
                report.variable_prefix.as_deref(),
                &second.plan.context("the second run made no plan")?.sources,
            ))
        })
    }
}

fn findings(report: &Report) -> impl Iterator<Item = (&Problem, Severity)> {
    let warnings = report.warnings.iter().map(|warning| (warning, Severity::Warning));
    warnings.chain(report.faults.iter().map(|fault| (fault, Severity::Error)))
}

fn routes(plan: &Plan) -> String {
    let routes = plan.entries.iter().filter(|entry| entry.kind == "route").map(|entry| {
        let (verb, path) =
            entry.resolved.as_ref().unwrap_or(&entry.label).split_once(' ').unwrap_or_default();
        let is_free = entry.bean.ends_with(&format!("::{}", entry.function));
        let handler =
            if is_free { entry.bean.clone() } else { format!("{}.{}", entry.bean, entry.function) };
        (
            if path.is_empty() { "/".to_owned() } else { path.replace("//", "/") },
            verb,
            handler,
            &entry.location,
        )
    });
    let routes = BTreeSet::from_iter(routes);
    let Some(paths) = routes.iter().map(|route| route.0.chars().count()).max() else {
        return "no route is mapped".to_owned();
    };
    let handlers = routes.iter().map(|route| route.2.chars().count()).max().unwrap_or(0);
    routes
        .iter()
        .map(|(path, verb, handler, at)| {
            format!("{verb:6} {path:paths$}  {handler:handlers$}  {at}\n")
        })
        .collect()
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn print(text: &str) -> Result<()> {
    Ok(writeln!(stdout(), "{}", text.trim_end())?)
}

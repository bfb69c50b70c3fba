//! A small layered application: it indexes the text files under a folder and answers a search.

mod commands;
mod controller;
mod crawler;
mod index;
mod search;
mod settings;

use std::io::{self, Write};
use std::process::ExitCode;

use ioc_core::prelude::*;
use ioc_examples::CommandLine;

const USAGE: &str = "usage: cargo run -- [FOLDER [WORD...]] [--key=value...] \
     [--explain NAME | --graph tree|dot|mermaid|json|html]";

fn main() -> ExitCode {
    ioc_examples::exit_code(run())
}

fn run() -> Result<(), BoxError> {
    let line = CommandLine::read(USAGE)?;
    let mut builder = ApplicationContext::builder()
        .scan()
        .strict(true)
        .config_text("application.toml", include_str!("../../config/tour/application.toml"))
        .env_prefix("TOUR")
        .args(line.properties);
    if let [folder, words @ ..] = &line.operands[..] {
        builder = builder.property("crawl.root", literal(folder));
        if !words.is_empty() {
            builder = builder.property("search.query", literal(&words.join(" ")));
        }
    }

    match line.inspection {
        Some(inspection) if inspection.shows_timings() => {
            inspection.print(&builder.record_timings(true).build()?.graph())
        }
        Some(inspection) => inspection.print(&builder.validate()?),
        None => {
            let context = builder.build()?;
            let out = &mut io::stdout().lock();
            context.get::<controller::Console>()?.run(out)?;
            print_beans(&context, out)?;
            Ok(context.close()?)
        }
    }
}

/// What the user typed is text, even if it looks like a placeholder.
fn literal(text: &str) -> String {
    let escape = |piece: &str| match piece.strip_suffix("${") {
        Some(before) => format!(r"{before}{}\${{", &before[before.trim_end_matches('\\').len()..]),
        None => piece.to_owned(),
    };
    text.split_inclusive("${").map(escape).collect()
}

fn print_beans(context: &ApplicationContext, out: &mut dyn Write) -> Result<(), BoxError> {
    writeln!(out, "== beans and their annotations")?;
    for name in context.bean_names() {
        let definition = context.bean_definition(name)?;
        let annotations: Vec<_> = match definition.factory_method_metadata() {
            Some(method) => method.annotations().collect(),
            None => definition
                .metadata()
                .into_iter()
                .flat_map(AnnotationMetadata::annotations)
                .collect(),
        };
        let annotations: Vec<_> =
            annotations.iter().map(|annotation| format!("#[{annotation}]")).collect();
        writeln!(out, "{name:<20} {}", annotations.join(" "))?;
    }
    Ok(())
}

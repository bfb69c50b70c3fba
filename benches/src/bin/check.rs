//! `cargo ioc check` against `cargo build`, each after the same one-line edit, at 1,000 beans.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use ioc_core::BoxError;

const BEANS: usize = 1_000;
const ROUNDS: usize = 5;

fn source(edit: usize) -> String {
    let bean = |i: usize| {
        format!("#[component] pub struct C{i}(pub Arc<C{}>, pub Arc<C{}>);\n", i / 2, i / 3)
    };
    let beans: String = (1..BEANS).map(bean).collect();
    let main =
        format!("fn main() {{ println!(\"{edit}\"); ApplicationContext::scan().unwrap(); }}");
    format!(
        "use std::sync::Arc;\nuse ioc_core::prelude::*;\n#[component] pub struct C0;\n{beans}{main}\n"
    )
}

fn seconds(command: &mut Command) -> Result<f64, BoxError> {
    let (began, output) = (Instant::now(), command.env_remove("CARGO_TARGET_DIR").output()?);
    if output.status.success() {
        Ok(began.elapsed().as_secs_f64())
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into())
    }
}

fn main() -> Result<(), BoxError> {
    let benches = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (repository, project) = (benches.join(".."), benches.join("target/checked"));
    seconds(
        Command::new(env!("CARGO"))
            .args(["build", "--package", "cargo-ioc"])
            .current_dir(&repository),
    )?;
    fs::create_dir_all(project.join("src"))?;
    let dependency = format!("ioc-core.path = {:?}", repository.join("ioc-core"));
    fs::write(
        project.join("Cargo.toml"),
        format!(
            "[package]\nname = \"app\"\nedition = \"2024\"\n[dependencies]\n{dependency}\n[workspace]\n"
        ),
    )?;

    let mut rounds = Vec::new();
    for edit in 0..=ROUNDS {
        fs::write(project.join("src/main.rs"), source(edit))?;
        let build = seconds(Command::new(env!("CARGO")).arg("build").current_dir(&project))?;
        let check = seconds(
            Command::new(repository.join("target/debug/cargo-ioc"))
                .args(["ioc", "check"])
                .current_dir(&project),
        )?;
        // The first round builds everything.
        rounds.extend((edit > 0).then_some((check / build, build)));
    }
    rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (ratio, build) = rounds[ROUNDS / 2];
    println!("`cargo build` takes {build:.1} s, and `cargo ioc check` {ratio:.2} times that");
    Ok(())
}

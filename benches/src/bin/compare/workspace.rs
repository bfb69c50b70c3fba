//! Writes the applications to disk, builds them and runs them.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use crate::Result;
use crate::contenders::Contender;

const HARNESS: &str = include_str!("../../../templates/harness.rs");

/// A chain of 1,000 concrete `Arc` fields takes rustc's own stack that deep.
const RUSTC_STACK: &str = "536870912";

pub struct Workspace(PathBuf);

fn package(contender: Contender, n: usize) -> String {
    format!("app-{}-{n}", contender.name())
}

/// Leaves a file alone if it is as it should be, so that cargo does not build it again.
fn write(path: &Path, text: &str) -> Result<()> {
    if fs::read_to_string(path).ok().as_deref() != Some(text) {
        fs::create_dir_all(path.parent().ok_or("a file has a directory")?)?;
        fs::write(path, text)?;
    }
    Ok(())
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if !output.status.success() {
        return Err(
            format!("{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr)).into()
        );
    }
    Ok(String::from_utf8(output.stdout)?)
}

impl Workspace {
    pub fn generate(apps: &[(Contender, usize)]) -> Result<Self> {
        let benches = Path::new(env!("CARGO_MANIFEST_DIR"));
        let (root, core) = (benches.join("target/generated"), benches.join("../ioc-core"));
        write(
            &root.join("Cargo.toml"),
            "[workspace]\nresolver = \"3\"\nmembers = [\"app-*\"]\n[profile.release]\nstrip = true\n",
        )?;
        for &(contender, n) in apps {
            let name = package(contender, n);
            let dependency = match (contender, contender.version()) {
                (Contender::Ours, _) => format!(
                    "ioc-core = {{ path = {core:?} }}\nallocation-counter = {{ version = \"0.8\", optional = true }}"
                ),
                (_, Some(version)) => format!("{} = \"={version}\"", contender.name()),
                _ => String::new(),
            };
            let manifest = format!(
                "[package]\nname = \"{name}\"\nedition = \"2024\"\n[dependencies]\n{dependency}\n"
            );
            write(&root.join(&name).join("Cargo.toml"), &manifest)?;
            write(&root.join(&name).join("src/harness.rs"), HARNESS)?;
            write(&root.join(&name).join("src/main.rs"), &contender.source(n))?;
        }
        Ok(Self(root))
    }

    fn cargo(&self, action: &str, contender: Contender, n: usize) -> Command {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .current_dir(&self.0)
            .env("RUST_MIN_STACK", RUSTC_STACK)
            .env_remove("CARGO_TARGET_DIR");
        cargo.args([action, "--quiet", "--package", &package(contender, n)]);
        cargo
    }

    pub fn build(&self, contender: Contender, n: usize) -> Result<()> {
        output(self.cargo("build", contender, n).arg("--release")).map(drop)
    }

    fn binary(&self, contender: Contender, n: usize) -> PathBuf {
        self.0.join("target/release").join(package(contender, n))
    }

    pub fn measure(&self, contender: Contender, n: usize, measurement: &str) -> Result<f64> {
        Ok(output(Command::new(self.binary(contender, n)).arg(measurement))?.trim().parse()?)
    }

    /// Of one call: the difference between two runs, so that all else drops out.
    pub fn instructions(
        &self,
        contender: Contender,
        n: usize,
        measurement: &str,
        calls: u32,
    ) -> Result<f64> {
        let file = self.0.join("target/cachegrind.out");
        let total = |calls: u32| -> Result<f64> {
            let mut valgrind = Command::new("valgrind");
            valgrind.args([
                "--tool=cachegrind",
                "--cache-sim=no",
                &format!("--cachegrind-out-file={}", file.display()),
            ]);
            output(
                valgrind.arg(self.binary(contender, n)).args([measurement, &calls.to_string()]),
            )?;
            let report = fs::read_to_string(&file)?;
            let summary = report.lines().find_map(|line| line.strip_prefix("summary:"));
            Ok(summary.ok_or("cachegrind wrote no summary")?.trim().parse()?)
        };
        Ok((total(2 * calls)? - total(calls)?) / f64::from(calls))
    }

    /// Seconds to compile the application and all its dependencies in debug, one crate at a time.
    pub fn clean_build(&self, contender: Contender, n: usize) -> Result<f64> {
        let target = tempfile::tempdir()?;
        let mut build = self.cargo("build", contender, n);
        // As for a dependency that is no path.
        build
            .env("CARGO_INCREMENTAL", "0")
            .args(["--jobs", "1", "--target-dir"])
            .arg(target.path());
        let began = Instant::now();
        output(&mut build)?;
        Ok(began.elapsed().as_secs_f64())
    }

    pub fn binary_bytes(&self, contender: Contender, n: usize) -> Result<f64> {
        Ok(fs::metadata(self.binary(contender, n))?.len() as f64)
    }

    /// Seconds to compile the application's own crate in debug, with no incremental cache.
    pub fn rebuild(&self, contender: Contender, n: usize) -> Result<f64> {
        let build = || output(self.cargo("build", contender, n).env("CARGO_INCREMENTAL", "0"));
        build()?;
        fs::write(self.0.join(package(contender, n)).join("src/main.rs"), contender.source(n))?;
        let began = Instant::now();
        build()?;
        Ok(began.elapsed().as_secs_f64())
    }

    /// The bytes that a first start leaves on the heap: the registry, the context and the beans.
    pub fn heap_bytes(&self, n: usize) -> Result<f64> {
        let mut run = self.cargo("run", Contender::Ours, n);
        Ok(output(run.args(["--features", "allocation-counter", "--", "heap"]))?.trim().parse()?)
    }

    /// The crates that a dependency brings in, itself included.
    pub fn crates(&self, contender: Contender, n: usize) -> Result<f64> {
        let tree = output(self.cargo("tree", contender, n).args([
            "--edges",
            "normal,build",
            "--prefix",
            "none",
        ]))?;
        Ok(tree
            .lines()
            .skip(1)
            .map(|line| line.trim_end_matches(" (*)"))
            .collect::<BTreeSet<_>>()
            .len() as f64)
    }
}

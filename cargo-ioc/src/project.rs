//! Finds the program that is meant, much as `cargo run` does.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use cargo_metadata::{MetadataCommand, Package, Target};

use crate::cli::Program;

pub(crate) struct Project {
    pub(crate) package: Package,
    pub(crate) target: Target,
    pub(crate) workspace: PathBuf,
    /// Apart from cargo's own, so that no program that is shipped from there answers this tool.
    pub(crate) target_directory: PathBuf,
}

impl Project {
    pub(crate) fn find(program: &Program) -> Result<Self> {
        let mut command = MetadataCommand::new();
        program.manifest_path.iter().for_each(|path| _ = command.manifest_path(path));
        let metadata = command.no_deps().exec()?;
        let packages = match &program.package {
            Some(name) => {
                let named = metadata.packages.iter().find(|package| package.name.as_str() == name);
                vec![named.with_context(|| format!("the workspace has no package `{name}`"))?]
            }
            None => metadata.workspace_default_packages(),
        };
        let is_meant = |package: &Package, target: &Target| match (
            &program.example,
            program.bin.as_ref().or(package.default_run.as_ref()),
        ) {
            (Some(name), _) => target.is_example() && target.name == *name,
            (None, name) => target.is_bin() && name.is_none_or(|name| target.name == *name),
        };
        let targets = packages
            .iter()
            .flat_map(|package| package.targets.iter().map(move |target| (*package, target)));
        let mut meant: Vec<_> =
            targets.clone().filter(|(package, target)| is_meant(package, target)).collect();
        let names_the_container = |(package, _): &(&Package, _)| {
            package.dependencies.iter().any(|it| it.name == "ioc-core")
        };
        if meant.iter().any(names_the_container) {
            meant.retain(names_the_container);
        }
        let [(package, target)] = meant[..] else {
            let option = |(package, target): (&Package, &Target)| {
                format!("\n  -p {} --{} {}", package.name, flag(target), target.name)
            };
            let options: String = targets
                .filter(|(_, target)| target.is_bin() || target.is_example())
                .map(option)
                .collect();
            let fault = if meant.is_empty() {
                "there is no such program"
            } else {
                "there are several programs"
            };
            match &*options {
                "" => bail!(
                    "there is no binary or example to check; for a library, call `validate()` in a test"
                ),
                options => bail!("{fault}; choose one of:{options}"),
            }
        };
        let (workspace, target_directory) =
            (metadata.workspace_root.clone().into(), metadata.target_directory.join("ioc").into());
        Ok(Self { package: package.clone(), target: target.clone(), workspace, target_directory })
    }

    pub(crate) fn package_directory(&self) -> PathBuf {
        self.package
            .manifest_path
            .with_file_name("")
            .components()
            .collect::<cargo_metadata::camino::Utf8PathBuf>()
            .into()
    }

    /// Where the program may mean its relative paths to start, the likeliest first.
    pub(crate) fn working_directories(&self) -> Vec<PathBuf> {
        let mut roots = vec![self.package_directory(), self.workspace.clone()];
        roots.dedup();
        if std::env::current_dir().is_ok_and(|here| here == self.workspace) {
            roots.reverse();
        }
        roots
    }
}

/// The option by which cargo selects a target.
pub(crate) fn flag(target: &Target) -> &'static str {
    if target.is_example() { "example" } else { "bin" }
}

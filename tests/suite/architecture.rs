//! The modules of `ioc-core` depend one way.

use std::fs;
use std::path::{Path, PathBuf};

const ORDER: [&str; 13] = [
    "support",
    "error",
    "metadata",
    "env",
    "registry",
    "scan",
    "definition",
    "plan",
    "graph",
    "xml",
    "context",
    "wrapper",
    "axum",
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => {
            vec![path.with_extension("rs")].into_iter().filter(|file| file.exists()).collect()
        }
    }
}

#[test]
fn each_module_uses_only_those_before_it() {
    for (position, module) in ORDER.iter().enumerate() {
        let files = sources(&Path::new("../ioc-core/src").join(module));
        assert!(!files.is_empty(), "{module}");
        for file in files.iter().filter(|file| !file.ends_with("model_checks.rs")) {
            let text = fs::read_to_string(file).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            for path in code
                .flat_map(|line| line.split("crate::").skip(1))
                .map(|path| path.split(')').next().unwrap())
                .filter(|path| !path.starts_with("__private"))
            {
                let used = path.split(':').next().unwrap();
                assert!(
                    ORDER[..=position].contains(&used),
                    "{} uses crate::{path}",
                    file.display()
                );
            }
        }
    }
}

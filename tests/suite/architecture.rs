//! The files of `ioc-core` depend one way.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};
use syn::{Item, Type, UseTree, Visibility};

const ORDER: [&str; 19] = [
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
    "runtime",
    "prepare",
    "context",
    "wrapper",
    "intercept",
    "jobs",
    "layer",
    "web",
    "launch",
];

/// Data that holds itself: an inner bean is a value, and a definition has values.
const RECURSIVE_DATA: [&[&str]; 1] =
    [&["definition::bean", "definition::settings", "definition::value"]];

type Names = Vec<String>;

#[derive(Default)]
struct File {
    /// The path behind each name that a `use` brings in.
    imports: BTreeMap<String, Names>,
    /// Every path that its code uses. A re-export is no use.
    paths: Vec<Names>,
    /// The types to which it gives inherent methods.
    impls: Names,
    public_types: Names,
}

impl File {
    fn import(&mut self, tree: &UseTree, mut path: Names, is_used: bool) {
        let (name, alias) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(&step.tree, path, is_used);
            }
            UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|tree| self.import(tree, path.clone(), is_used));
            }
            UseTree::Glob(_) => return self.paths.extend(is_used.then_some(path)),
            UseTree::Name(name) => (&name.ident, &name.ident),
            UseTree::Rename(rename) => (&rename.ident, &rename.rename),
        };
        path.extend((name != "self").then(|| name.to_string()));
        self.paths.extend(is_used.then(|| path.clone()));
        self.imports.insert(
            if alias == "self" { path[path.len() - 1].clone() } else { alias.to_string() },
            path,
        );
    }
}

impl Visit<'_> for File {
    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Use(import) => {
                self.import(&import.tree, Vec::new(), matches!(import.vis, Visibility::Inherited))
            }
            Item::Mod(_) => return,
            Item::Struct(syn::ItemStruct { vis: Visibility::Public(_), ident, .. }) => {
                self.public_types.push(ident.to_string())
            }
            Item::Impl(block)
                if block.trait_.is_none()
                    && let Type::Path(ty) = &*block.self_ty =>
            {
                self.impls.push(ty.path.segments[0].ident.to_string());
            }
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        self.paths.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }
}

/// Each file by the path of its module.
struct Crate(BTreeMap<Names, File>);

impl Crate {
    fn read() -> Self {
        fn add(path: &Path, module: &[String], files: &mut BTreeMap<Names, File>) {
            for entry in std::fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()) {
                let stem = entry.file_stem().unwrap().to_str().unwrap().to_owned();
                let mut own = module.to_vec();
                own.extend((stem != "mod" && stem != "lib").then(|| stem.clone()));
                if entry.is_dir() {
                    add(&entry, &own, files);
                } else if entry.extension().unwrap() == "rs" && stem != "model_checks" {
                    let syntax =
                        syn::parse_file(&std::fs::read_to_string(&entry).unwrap()).unwrap();
                    files.entry(own).or_default().visit_file(&syntax);
                }
            }
        }
        let mut files = BTreeMap::new();
        add(Path::new("../ioc-core/src"), &[], &mut files);
        Self(files)
    }

    /// The module that defines what a path names, as seen from `from`.
    fn definer(&self, from: &[String], path: &[String]) -> Names {
        let Some((first, rest)) = path.split_first() else { return from.to_vec() };
        let child = [from, &path[..1]].concat();
        match (first.as_str(), self.0[from].imports.get(first)) {
            ("ioc_core", _) => from.to_vec(),
            ("crate", _) => self.definer(&[], rest),
            ("super", _) => self.definer(&from[..from.len() - 1], rest),
            _ if self.0.contains_key(&child) => self.definer(&child, rest),
            (_, Some(import)) if import[0] != *first => {
                self.definer(from, &[import, rest].concat())
            }
            _ => from.to_vec(),
        }
    }

    fn used_by(&self, module: &Names) -> BTreeSet<Names> {
        self.0[module]
            .paths
            .iter()
            .map(|path| self.definer(module, path))
            .filter(|used| used != module)
            .collect()
    }
}

#[test]
fn each_module_uses_only_those_before_it() {
    let files = Crate::read();
    let position = |module: &Names| {
        ORDER.iter().position(|name| Some(*name) == module.first().map(String::as_str))
    };
    assert!(ORDER.iter().all(|name| files.0.contains_key(&vec![name.to_string()])));
    for module in files.0.keys().filter(|module| position(module).is_some()) {
        for used in files.used_by(module) {
            assert!(
                position(&used).is_some() && position(&used) <= position(module),
                "{module:?} uses {used:?}"
            );
        }
    }
}

#[test]
fn no_files_use_each_other_in_a_circle() {
    let files = Crate::read();
    let uses: BTreeMap<_, _> =
        files.0.keys().map(|module| (module, files.used_by(module))).collect();
    let reached = |start: &Names| {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![start.clone()]);
        while let Some(module) = pending.pop() {
            pending.extend(
                uses[&module].iter().filter(|used| reached.insert((*used).clone())).cloned(),
            );
        }
        reached
    };
    let reached: BTreeMap<_, _> = files.0.keys().map(|module| (module, reached(module))).collect();
    let circle = |module: &Names| -> Names {
        reached[module]
            .iter()
            .filter(|other| reached[other].contains(module))
            .map(|other| other.join("::"))
            .collect()
    };
    let circles: BTreeSet<_> =
        files.0.keys().map(circle).filter(|circle| !circle.is_empty()).collect();
    assert_eq!(Vec::from_iter(circles), RECURSIVE_DATA);
}

/// A public type may gain a method beside the type that this method returns or takes.
#[test]
fn the_methods_of_an_internal_type_stand_in_its_own_file() {
    let files = Crate::read();
    for (module, file) in &files.0 {
        for ty in &file.impls {
            let home = files.definer(module, std::slice::from_ref(ty));
            assert!(
                home == *module || files.0[&home].public_types.contains(ty),
                "{module:?} has an impl of `{ty}`"
            );
        }
    }
}

/// It names the crate as a user does, and `tests/outside.rs` compiles it as a crate of its own.
#[test]
fn the_axum_layer_uses_no_other_module() {
    let files = Crate::read();
    let own = files.0.keys().filter(|module| module.first().is_some_and(|name| name == "layer"));
    let used: BTreeSet<_> =
        own.flat_map(|module| files.used_by(module)).map(|used| used[0].clone()).collect();
    assert_eq!(Vec::from_iter(used), ["layer"]);
}

#[test]
fn the_features_know_the_container_only_as_a_host_does() {
    let files = Crate::read();
    for module in files.0.keys().filter(|module| {
        module.first().is_some_and(|name| ["jobs", "web", "launch"].contains(&&**name))
    }) {
        // The host hands on the types of what it describes.
        let handed_on = ["plan::entry", "runtime::attachments", "runtime::close", "runtime::start"];
        let mut inner = files.used_by(module).into_iter().filter(|used| {
            ["scan", "definition", "plan", "runtime", "prepare"].contains(&&*used[0])
        });
        assert_eq!(inner.find(|used| !handed_on.contains(&&*used.join("::"))), None, "{module:?}");
    }
}

//! Module paths: what they mean, and why one may hold nothing.

use crate::error::Problem;
use crate::registry::Linked;
use crate::support::ToVec;

/// Resolves a module path as Rust would inside the module `here`.
pub(super) fn absolute(path: &str, here: &str) -> String {
    let mut segments = here.split("::").to_vec();
    for segment in path.split("::") {
        match segment {
            "" => segments.clear(),
            "crate" => segments.truncate(1),
            "super" => drop(segments.pop()),
            "self" => {}
            name => segments.push(name),
        }
    }
    let relative = segments.join("::");
    let is_anchored = matches!(path.split("::").next(), Some("" | "crate" | "super" | "self"));
    if is_anchored || Linked::get().has_items_in(&relative) { relative } else { path.to_owned() }
}

/// `if_unlinked` is the help for a path whose very crate has no annotated item.
pub(super) fn with_module_hint(problem: Problem, module: &str, if_unlinked: &str) -> Problem {
    let linked = Linked::get();
    let with_ancestors = |path: &'static str| {
        path.match_indices("::").map(move |(end, _)| &path[..end]).chain([path])
    };
    let problem = problem.suggest(module, linked.modules().flat_map(with_ancestors));
    match module.split("::").next().unwrap_or(module) {
        _ if problem.has_hints() => problem,
        "" | "crate" | "self" | "super" => {
            problem.help("start the path with the crate's name, or use `module_path!()`")
        }
        root if linked.has_items_in(root) => {
            problem.help("name the module that defines the items, not one that re-exports them")
        }
        _ => problem.help(if_unlinked),
    }
}

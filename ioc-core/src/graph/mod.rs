//! A snapshot of a plan, and the ways to look at it. It never holds a configuration value.

mod diagram;
mod explain;
mod html;
mod json;
mod snapshot;
mod tree;

use std::fmt;
use std::time::Duration;

use crate::error::{Problem, Warnings};
use crate::support::{Map, Set, ToVec};

/// How an application is wired, and why.
///
/// It comes from [`validate`](crate::ContextBuilder::validate), with nothing built, or from
/// [`graph`](crate::ApplicationContext::graph). `Display` prints it as a tree. Every form is the
/// same from run to run, timings aside, and none holds a configuration value.
///
/// ```standalone_crate
/// use std::sync::Arc;
/// use ioc_core::prelude::*;
///
/// #[component] struct Clock;
/// #[component] struct Alarm(Arc<Clock>);
/// #[component] #[profile("prod")] struct Pager;
///
/// let graph = ApplicationContext::builder().scan().validate()?;
/// assert!(graph.dependencies_of("alarm").eq(["clock"]));
/// assert!(graph.explain("pager").unwrap().contains("needs profile `prod`"));
/// # ioc_core::Result::<()>::Ok(())
/// ```
#[derive(Clone)]
pub struct BeanGraph {
    nodes: Vec<Node>,
    /// Names and aliases.
    by_name: Map<String, usize>,
    left_out: Vec<Absentee>,
    warnings: Warnings,
}

#[derive(Clone)]
struct Node {
    name: String,
    aliases: Vec<String>,
    type_name: Option<String>,
    provides: Vec<String>,
    scope: String,
    /// `lazy`, `primary` and the like.
    flags: Vec<&'static str>,
    origin: &'static str,
    location: Option<String>,
    description: Option<String>,
    annotations: Vec<String>,
    points: Vec<Point>,
    entry_points: Vec<Entry>,
    /// For each of its traits, the outermost first.
    wrappers: Vec<Wrapper>,
    /// In order, without repeats.
    dependents: Vec<usize>,
    timing: Option<Timing>,
}

/// An injection point, or a `depends_on`.
#[derive(Clone)]
struct Point {
    label: String,
    links: Vec<Link>,
    /// What it gets where that is no bean.
    otherwise: &'static str,
}

#[derive(Clone, Copy)]
struct Link {
    target: usize,
    rule: &'static str,
    is_deferred: bool,
}

/// A route, a task, a schedule or a health check.
#[derive(Clone)]
struct Entry {
    kind: &'static str,
    label: &'static str,
    function: &'static str,
    location: String,
}

/// A decorator or an interceptor, around one trait of a bean.
#[derive(Clone)]
struct Wrapper {
    kind: &'static str,
    name: String,
    of_trait: String,
    methods: Methods,
}

#[derive(Clone)]
enum Methods {
    All,
    These(Vec<&'static str>),
    /// The wrapper has to be built before it can be asked.
    NotKnownYet,
}

/// A bean that was left out.
#[derive(Clone)]
struct Absentee {
    name: String,
    type_name: String,
    location: Option<String>,
    reason: String,
}

/// When a bean's first instance was built, counted from the start. Its dependencies are not in it.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    pub(crate) start: Duration,
    pub(crate) duration: Duration,
}

impl BeanGraph {
    /// The names of the beans in definition order, and then those of inner beans, factory beans
    /// and replacements.
    pub fn bean_names(&self) -> impl Iterator<Item = &str> {
        self.nodes.iter().map(|node| node.name.as_str())
    }

    /// The beans that a bean is given or depends on, each once. An unknown name has none.
    pub fn dependencies_of<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let links = self.node(name).into_iter().flat_map(Node::distinct_links);
        links.map(|link| self.name(link.target))
    }

    /// The beans that are given a bean or depend on it, each once. An unknown name has none.
    pub fn dependents_of<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        self.node(name).into_iter().flat_map(|node| &node.dependents).map(|&index| self.name(index))
    }

    /// How long the bean's first instance took to build, without its dependencies.
    ///
    /// It needs [`record_timings`](crate::ContextBuilder::record_timings).
    pub fn creation_time(&self, name: &str) -> Option<Duration> {
        Some(self.node(name)?.timing?.duration)
    }

    /// What does not stop the start, but is not as its author meant.
    ///
    /// [`strict`](crate::ContextBuilder::strict) makes faults of them.
    pub fn warnings(&self) -> &[Problem] {
        self.warnings.as_slice()
    }

    fn node(&self, name: &str) -> Option<&Node> {
        self.by_name.get(name).map(|&index| &self.nodes[index])
    }

    fn name(&self, index: usize) -> &str {
        &self.nodes[index].name
    }
}

impl Node {
    fn links(&self) -> impl Iterator<Item = &Link> {
        self.points.iter().flat_map(|point| &point.links)
    }

    /// One link to each target. It counts as deferred only if all are.
    fn distinct_links(&self) -> impl Iterator<Item = Link> {
        let direct: Set<_> =
            self.links().filter(|link| !link.is_deferred).map(|link| link.target).collect();
        let mut seen = Set::default();
        self.links()
            .filter(move |link| seen.insert(link.target))
            .map(move |link| Link { is_deferred: !direct.contains(&link.target), ..*link })
    }

    /// A decorator is shown once, with what any of its instances gets.
    fn add_instance(&mut self, points: Vec<Point>, timing: Option<Timing>) {
        self.timing = timing.or(self.timing);
        if self.points.is_empty() {
            self.points = points;
            return;
        }
        for (point, other) in self.points.iter_mut().zip(points) {
            // They differ only in the beans that are theirs alone, which come in order.
            let is_new =
                |link: &Link| point.links.first().is_none_or(|first| link.target < first.target);
            let new = other.links.into_iter().filter(is_new).to_vec();
            point.links.splice(..0, new);
        }
    }

    /// `in cache`, for each wrapper once.
    fn wrapped_in(&self) -> impl Iterator<Item = String> {
        let mut seen = Set::default();
        let wrappers = self.wrappers.iter().filter(move |wrapper| seen.insert(&wrapper.name));
        wrappers.map(|Wrapper { name, methods, .. }| match methods {
            Methods::NotKnownYet => format!("perhaps in {name}"),
            _ => format!("in {name}"),
        })
    }

    fn short_type(&self) -> String {
        self.type_name.as_deref().map(crate::support::short_type_name).unwrap_or_default()
    }
}

impl fmt::Debug for BeanGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map()
            .entries(self.bean_names().map(|name| (name, self.dependencies_of(name).to_vec())))
            .finish()
    }
}

/// Spells out control characters, so that a name can neither break a line nor drive a terminal.
fn one_line(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

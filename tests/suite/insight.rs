//! Explanations and exports.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::definitions::team;
use crate::reports::snapshot;
use crate::support::*;

const HOSTILE: &str = "a\"<b>&</script>\\\n`*_x_*`/* data */";

trait Clock: Send + Sync {}

#[component(provides(dyn Clock), aliases("time"))]
#[primary]
struct System;
impl Clock for System {}

#[component(provides(dyn Clock))]
#[scope(prototype)]
struct Frozen(Lazy<Orders>);
impl Clock for Frozen {}

/// Takes orders.
#[service]
#[depends_on("system")]
struct Orders {
    clock: Arc<dyn Clock>,
    all: Vec<Arc<dyn Clock>>,
    pager: Option<Arc<Pager>>,
    #[value("${orders.greeting:hunter2}")]
    greeting: String,
    environment: Arc<Environment>,
}

#[component]
#[conditional_on_property("pager.mode", having_value = "loud")]
struct Pager;

fn hostile() -> ContextBuilder {
    here!()
        .property("pager.mode", "hunter2")
        .definition(HOSTILE, team("hunter2").with_description(HOSTILE).with_depends_on("orders"))
}

#[test]
fn the_text_forms() {
    let graph = here!().validate().unwrap();
    assert!(
        graph.dependencies_of("orders").eq(["system", "frozen"])
            && graph.dependents_of("time").eq(["orders"])
    );
    let explained =
        ["orders", "time", "pager"].map(|name| graph.explain(name).unwrap()).join("\n\n");
    snapshot(
        "insight",
        [graph.to_string(), explained + "\n", graph.to_dot(), graph.to_mermaid(), graph.to_json()]
            .join("\n"),
    );
    assert_eq!(here!().build().unwrap().graph().to_html(), graph.to_html());
}

#[test]
fn names_stay_text_and_values_stay_out() {
    let graph = hostile().validate().unwrap();
    let json: serde_json::Value = serde_json::from_str(&graph.to_json()).unwrap();
    assert_eq!([&json["beans"][3]["name"], &json["beans"][3]["description"]], [HOSTILE; 2]);
    assert_eq!(graph.to_html().matches("</script>").count(), 2);
    assert_eq!(graph.to_mermaid().lines().count(), 1 + 4 + 4);
    assert_eq!(graph.to_string().lines().count(), 5);
    let explained = ["orders", "pager", HOSTILE].map(|name| graph.explain(name).unwrap()).concat();
    for text in [graph.to_string(), graph.to_dot(), graph.to_mermaid(), graph.to_html(), explained]
    {
        assert!(!text.contains("hunter2"), "{text}");
    }
}

#[test]
fn a_deep_graph_prints_in_linear_size() {
    let link = |builder: ContextBuilder, i: u32| {
        builder.definition(
            format!("n{i}"),
            team("x").with_depends_on([format!("n{}", i - 1), format!("n{}", i / 2)]),
        )
    };
    let graph = (1..5_000).fold(empty().definition("n0", team("x")), link).validate().unwrap();
    let tree = graph.to_string();
    assert_eq!(tree.matches(": Team").count(), 5_000);
    assert!(tree.lines().all(|line| line.chars().count() < 80));
}

#[test]
fn creation_is_timed_on_request_and_traced() {
    let spans = traced(|| {
        let context = hostile().record_timings(true).build().unwrap();
        assert!(context.graph().creation_time("orders").is_some());
        let json: serde_json::Value = serde_json::from_str(&context.graph().to_json()).unwrap();
        assert_eq!(json["longest_chain"].as_array().unwrap()[1..], ["orders", HOSTILE]);
    });
    assert!(
        spans.contains(r#"create{bean="orders"}"#) && spans.contains(r#"hook="close""#),
        "{spans}"
    );
    assert_eq!(hostile().build().unwrap().graph().creation_time("orders"), None);
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_accepts_the_dot() {
    let mut dot = Command::new("dot")
        .arg("-Tsvg")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    dot.stdin.take().unwrap().write_all(hostile().validate().unwrap().to_dot().as_bytes()).unwrap();
    let output = dot.wait_with_output().unwrap();
    assert!(output.status.success());
    assert!(
        String::from_utf8(output.stdout).unwrap().contains("a&quot;&lt;b&gt;&amp;&lt;/script&gt;")
    );
}

#[test]
#[ignore = "needs Chromium, Node.js, and `npm ci` in tests/browser"]
fn the_page_searches_and_shows_details_at_a_thousand_beans() {
    let link = |builder: ContextBuilder, i: u32| {
        builder.definition(
            format!("n{i}"),
            team("x").with_depends_on([format!("n{}", i / 2), format!("n{}", i / 3)]),
        )
    };
    let context = (1..996)
        .fold(hostile().definition("n0", team("x")), link)
        .definition("hen", BeanDefinition::supplier(|_: Lazy<u16>| Ok(0_u8)))
        .definition("egg", BeanDefinition::supplier(|_: Arc<u8>| Ok(0_u16)))
        .record_timings(true)
        .build()
        .unwrap();
    let folder = folder(&[("page.html", context.graph().to_html())]);
    let status = Command::new("node")
        .arg("browser/check-page.mjs")
        .arg(folder.path().join("page.html"))
        .arg(HOSTILE)
        .status();
    assert!(status.unwrap().success());
}

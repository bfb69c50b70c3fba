//! The warning for a key that nothing reads.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::support::*;

#[configuration_properties("pool")]
#[derive(Default, Deserialize)]
#[serde(default)]
struct Pool {
    max_size: u32,
    hosts: Vec<Host>,
    labels: BTreeMap<String, String>,
    proxy: Option<Host>,
    store: Option<Store>,
    extra: Option<serde_json::Value>,
    grouped: Option<Grouped>,
    backup: Option<Backup>,
    login: Option<Login>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Backup {
    Off(bool),
    To(Host),
}

#[derive(Deserialize)]
struct Login {
    #[serde(flatten)]
    method: Method,
}

#[derive(Deserialize)]
enum Method {
    Basic { user: String },
    Token(String),
}

#[derive(Deserialize)]
struct Host {
    name: String,
    port_number: Option<u16>,
}

#[derive(Deserialize)]
#[serde(tag = "kind")]
enum Store {
    Disk { path: String },
    Cloud { bucket: String },
}

#[derive(Deserialize)]
struct Grouped {
    #[serde(flatten)]
    host: Option<Host>,
}

#[component]
struct Reader(#[value("${pool.label:${pool.other-label:}}")] String);

#[component]
#[profile("prod")]
#[conditional_on_property("pool.is-watched")]
struct Watcher(#[value("${pool.interval}")] u8);

#[configuration_properties("pool.tuning")]
#[profile("prod")]
#[derive(Deserialize)]
struct Tuning {
    depth: u8,
}

fn with(files: &[&str]) -> ContextBuilder {
    yaml(files, &[("POOL_UNRELATED", "x")])
        .register::<Pool>()
        .register::<Reader>()
        .register::<Watcher>()
        .register::<Tuning>()
}

#[test]
fn it_names_the_key_its_place_and_the_nearest_field() {
    warns(
        with(&["pool:\n  max-sise: 1"]),
        &["`pool.max-sise`", "1.yaml:2", "did you mean `pool.max-size`?"],
    );
    warns(with(&[]).args(["--pool.max_sise=1"]), &["argument 1", "`pool.max_size`"]);
    warns(with(&["pool.hosts: [{name: a, port-numbr: 1}]"]), &["`pool.hosts[0].port-number`"]);
    warns(with(&["pool.proxi: {name: a, port-number: 1}"]), &["`pool.proxi`", "`pool.proxy`"]);
    warns(with(&[]).property("pool.colour", 1), &["`pool.colour`", "`max-size`, `hosts`"]);
    warns(with(&["pool.store: {kind: Disk, path: a, bucket: b}"]), &["`pool.store.bucket`"]);
    warns(
        with(&["pool.grouped: {port-number: 1}"]),
        &["`pool.grouped.port-number`", "without `pool.grouped.name`"],
    );
    warns(with(&["pool.proxy.name: a", "pool.proxy: off"]), &["`pool.proxy`", "2.yaml:1"]);
    fails(
        with(&["pool.max-sise: 1"]).strict(true).build(),
        ErrorKind::NoEffect,
        &["`pool.max-sise`"],
    );
}

#[test]
fn a_key_that_something_reads_or_overrides_is_none() {
    for files in [
        &[
            "pool: {maxSize: 1, labels: {a.b: c}, extra: {a: [{b: 1}]}, grouped: {name: a}}\nelsewhere: 1",
        ][..],
        &["pool: {label: a, other-label: b, is-watched: true, interval: 1, tuning: {depth: 1}}"],
        &["pool: {base: 1, max-size: '${pool.base}'}", "pool.max-size: 2"],
        &[
            "pool: {hosts: [{name: a}, {name: b}], proxy: {name: a}}",
            "pool: {hosts: [], proxy: null}",
        ],
        &["pool.store: {kind: Disk, path: a}", "pool.store: {kind: Cloud, bucket: b}"],
        &["pool.backup: {name: a}", "pool.backup: false"],
        &["pool.login.basic.user: a", "pool.login.token: b"],
        &["pool: {template: &host {name: a}, proxy: *host, blank: }"],
    ] {
        is_clean(with(files));
    }
}

#[test]
fn beside_a_bean_that_holds_the_environment_only_a_slip_is_one() {
    #[injectable]
    struct Free(Arc<Environment>);
    is_clean(with(&["pool.colour: 1"]).register::<Free>());
    warns(with(&["pool.max-sise: 1"]).register::<Free>(), &["`pool.max-size`"]);
}

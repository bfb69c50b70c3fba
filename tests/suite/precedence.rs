//! Which source wins, whatever the shape of what it says.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::support::*;

type Texts = BTreeMap<String, String>;

#[derive(Debug, Deserialize, PartialEq)]
struct Host {
    host: String,
    #[serde(default)]
    port: u16,
}

fn untyped(files: &[&str], variables: &[(&str, &str)]) -> Value {
    bound(yaml(files, variables)).unwrap()
}

#[test]
fn in_one_source_names_that_differ_are_different_entries() {
    let file =
        ["app: {db-1-11: [a], db-11-1: [b], Ann: [c, d], ann: [e], no-table: [f], notable: [g]}"];
    let expected = json!({"db-1-11": ["a"], "db-11-1": ["b"], "Ann": ["c", "d"], "ann": ["e"], "no-table": ["f"], "notable": ["g"]});
    assert_eq!(json!(bound::<BTreeMap<String, Vec<String>>>(yaml(&file, &[])).unwrap()), expected);
    let context = yaml(&file, &[]).build().unwrap();
    assert_eq!(
        json!(context.environment().get::<BTreeMap<String, Vec<String>>>("app").unwrap()),
        expected
    );
    assert_eq!(
        resolved(
            yaml(&file, &[]),
            "${app.ann} ${app.Ann} ${app.ann[1]:-} ${app.db-11-1} ${app.db111:-}"
        ),
        "e c,d - b -"
    );
}

#[test]
fn across_sources_an_exact_match_comes_first_and_then_the_same_words() {
    let base = "app: {m: 1, M: 2, read-only: 3, no-table: 4}";
    let expected = json!({"m": 1, "M": 5, "read-only": 6, "no-table": 4, "notable": 7});
    assert_eq!(untyped(&[base, "app: {M: 5, readOnly: 6, notable: 7}"], &[]), expected);
    assert_eq!(resolved(yaml(&[base, "app.M: 5"], &[]), "${app.m} ${app.M}"), "1 5");

    let shards = "app: {db-1-11: 1, db-11-1: 2, read: {size: 3}, read-only: {size: 4}}";
    let variables = [("APP_DB_11_1", "5"), ("APP_READ_ONLY_SIZE", "6"), ("APP_NEW", "7")];
    let expected = json!({"db-1-11": 1, "db-11-1": 5, "read": {"size": 3}, "read-only": {"size": 6}, "new": 7});
    assert_eq!(untyped(&[shards], &variables), expected);
    let ambiguous = bound::<Value>(yaml(&[shards], &[("APP_DB111", "0")]));
    fails(ambiguous, ErrorKind::Conversion, &["APP_DB111", "`db-1-11`, `db-11-1`"]);
}

#[test]
fn a_name_with_dots_is_overridden_word_by_word() {
    let builder = yaml(
        &["app: {a.example: {host: x}, b.example: {host: y}}"],
        &[("APP_B_EXAMPLE_PORT", "2")],
    );
    let hosts: BTreeMap<String, Host> = bound(builder.args(["--app.a.example.port=1"])).unwrap();
    assert!(
        hosts
            .iter()
            .map(|(name, host)| (&**name, host.port))
            .eq([("a.example", 1), ("b.example", 2)])
    );
}

#[test]
fn null_clears_a_section_and_a_key_with_nothing_after_it_does_not() {
    #[derive(Deserialize)]
    struct Section {
        proxy: Option<Host>,
    }
    let base = "app: {proxy: {host: dev, port: 1}}";
    let proxy = |later, variables| bound::<Section>(yaml(&[base, later], variables)).unwrap().proxy;
    assert_eq!(proxy("app: {proxy: null}", &[]), None);
    assert_eq!(proxy("app: ~", &[]), None);
    assert_eq!(proxy("", &[("APP_PROXY", "")]), None);
    assert_eq!(
        proxy("app: {proxy: null}", &[("APP_PROXY_HOST", "new")]),
        Some(Host { host: "new".into(), port: 0 })
    );
    assert_eq!(
        proxy("app:\n  proxy:\n    # host: other", &[]),
        Some(Host { host: "dev".into(), port: 1 })
    );
    assert_eq!(resolved(yaml(&[base, "app.proxy: null"], &[]), "${app.proxy.host:-}"), "-");
}

#[test]
fn a_stronger_shape_wins() {
    assert_eq!(
        untyped(
            &[
                "app: {a: {x: 1}, b: 1, c: [1], d: {x: 1}}",
                "app: {a: 2, b: {x: 2}, c: {x: 2}, d: [2]}"
            ],
            &[]
        ),
        json!({"a": 2, "b": {"x": 2}, "c": {"x": 2}, "d": [2]})
    );
    let pairs: Texts = bound(yaml(&["app: {a: 1, b: 1}"], &[("APP", "b=2, c=2")])).unwrap();
    assert_eq!(json!(pairs), json!({"a": "1", "b": "2", "c": "2"}));

    #[derive(Debug, Deserialize, PartialEq)]
    enum Store {
        Off,
        Disk { path: String },
        Cloud(Host),
    }
    let store = |files: &[&str], variables| bound::<Store>(yaml(files, variables));
    let disk = "app: {disk: {path: x}}";
    assert_eq!(store(&[disk, "app: off"], &[]).unwrap(), Store::Off);
    assert_eq!(store(&["app: off", disk], &[]).unwrap(), Store::Disk { path: "x".into() });
    assert_eq!(
        store(&[disk], &[("APP_CLOUD_HOST", "h")]).unwrap(),
        Store::Cloud(Host { host: "h".into(), port: 0 })
    );
    fails(
        store(&[disk, "app: {clod: {host: h}}"], &[]),
        ErrorKind::Conversion,
        &["2.yaml:1", "`Cloud`"],
    );
    fails(
        store(&["app: {disk: {path: x}, cloud: {host: h}}"], &[]),
        ErrorKind::Conversion,
        &["exactly one"],
    );
}

#[test]
fn the_names_of_one_field_merge_across_sources() {
    #[derive(Debug, Deserialize)]
    struct Peer {
        a: Option<u8>,
        #[serde(alias = "addr", alias = "zone")]
        remote: Host,
    }
    let peer = |files, variables| bound::<Peer>(yaml(files, variables)).map(|peer| peer.remote);
    let merged = peer(
        &["app: {a: 1, addr: {host: old, port: 1}}", "app: {zone: {port: 2}}"],
        &[("APP_REMOTE_HOST", "new")],
    );
    assert_eq!(merged.unwrap(), Host { host: "new".into(), port: 2 });
    fails(
        peer(&["app: {addr: {host: a}, remote: {host: b}}"], &[]),
        ErrorKind::Conversion,
        &["given twice"],
    );
}

#[test]
fn a_longer_variable_leaves_a_shorter_key_alone() {
    #[derive(Debug, Default, Deserialize, PartialEq)]
    #[serde(default)]
    struct Db {
        password: Option<String>,
        hosts: Vec<String>,
        timeout: Option<std::time::Duration>,
        ssl: Option<Host>,
        ssl_mode: String,
    }
    #[derive(Deserialize)]
    struct Flat {
        #[serde(flatten)]
        db: Db,
    }
    let variables = [
        ("APP_PASSWORD_FILE", "/x"),
        ("APP_HOSTS_FILE", "/x"),
        ("APP_TIMEOUT_MS", "1"),
        ("APP_SSL_MODE", "on"),
    ];
    let expected = Db { ssl_mode: "on".into(), ..Db::default() };
    assert_eq!(bound::<Db>(yaml(&[], &variables)).unwrap(), expected);
    assert_eq!(bound::<Flat>(yaml(&[], &variables)).unwrap().db, expected);
    fails(
        bound::<Host>(yaml(&[], &[("APP_HOST_FILE", "/x")])),
        ErrorKind::UnresolvedPlaceholder,
        &["`app.host`"],
    );
}

#[test]
fn brackets_work_in_the_keys_of_every_format() {
    let file = "app:\n  hosts[0].name: a\n  hosts[1]: {name: b}\n  '[/one]': 1\n  '[a.b]': 2\n  '[::1]:80': 3";
    assert_eq!(
        untyped(&[file], &[]),
        json!({"hosts": [{"name": "a"}, {"name": "b"}], "/one": 1, "a.b": 2, "[::1]:80": 3})
    );
    assert_eq!(resolved(empty().config_text("a.json", r#"{"l[0]": "x"}"#), "${l}"), "x");
    let data = json!({"app": {"filter[name]": 1}});
    assert_eq!(
        bound::<Value>(empty().config_text("a.json", data.to_string())).unwrap(),
        data["app"]
    );
}

#[test]
fn an_error_names_the_variable_that_is_behind_it() {
    let hosts =
        |variable| bound::<Vec<Host>>(yaml(&["app: [{host: a}, {host: b}]"], &[(variable, "1")]));
    let replaces = "replaces the whole list from 1.yaml:1";
    fails(
        hosts("APP_0_PORT"),
        ErrorKind::UnresolvedPlaceholder,
        &["`app[0].host`", "APP_0_PORT", replaces],
    );
    fails(hosts("APP_1_HOST"), ErrorKind::Conversion, &["no item 0", "APP_1_HOST", replaces]);
    let pools = bound::<BTreeMap<String, BTreeMap<String, Host>>>(yaml(
        &[],
        &[("APP_POOLS_READ_ONLY_HOST", "h")],
    ));
    fails(
        pools,
        ErrorKind::UnresolvedPlaceholder,
        &["`app.pools.read.host`", "APP_POOLS_READ_ONLY_HOST"],
    );
}

#[test]
fn a_key_can_take_the_variable_of_its_own_name() {
    let files = ["port: ${PORT:1}\nurl: ${http}\nhttp: ${URL:2}", "port: ${PORT:3}"];
    assert_eq!(resolved(yaml(&files, &[]), "${port} ${PORT} ${url}"), "3 3 2");
    assert_eq!(resolved(yaml(&[], &[("PORT", "4")]).property("port", "${PORT:1}"), "${port}"), "4");
    let unset = yaml(&["port: ${PORT}"], &[]).build().unwrap().environment().get::<u16>("port");
    fails(unset, ErrorKind::UnresolvedPlaceholder, &["no value for the property `PORT`"]);
}

#[derive(Deserialize)]
struct Flat<T> {
    #[serde(flatten)]
    inner: T,
}

/// As it binds by itself, which must be as it binds in a buffer.
fn both_ways<T: serde::de::DeserializeOwned + PartialEq + std::fmt::Debug>(
    builder: impl Fn() -> ContextBuilder,
) -> T {
    let direct = bound::<T>(builder()).unwrap();
    assert_eq!(bound::<Flat<T>>(builder()).unwrap().inner, direct);
    direct
}

#[test]
fn null_removes_an_entry_unless_the_map_can_hold_it() {
    let builder = || yaml(&["app: {a: 1, b: 2}", "app: {a: ~}"], &[]);
    assert_eq!(json!(both_ways::<Texts>(builder)), json!({"b": "2"}));
    assert_eq!(
        json!(both_ways::<BTreeMap<String, Option<u8>>>(builder)),
        json!({"a": null, "b": 2})
    );
    assert_eq!(
        json!(builder().build().unwrap().environment().get::<Texts>("app").unwrap()),
        json!({"b": "2"})
    );
}

#[test]
fn dotted_names_lead_to_enums_too() {
    #[derive(Debug, Deserialize, PartialEq)]
    enum Level {
        Warn,
        Debug,
    }
    let levels: BTreeMap<String, Level> =
        both_ways(|| empty().args(["--app.org=warn", "--app.com.shop=debug"]));
    assert_eq!(levels, [("org".into(), Level::Warn), ("com.shop".into(), Level::Debug)].into());
}

#[test]
fn a_variable_that_names_no_field_switches_no_section_on() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct Section {
        db: Option<Host>,
    }
    assert_eq!(both_ways::<Section>(|| yaml(&[], &[("APP_DB_SERVICE_HOST", "1")])).db, None);
    assert_eq!(bound::<Option<Host>>(yaml(&[], &[("APP_SERVICE_HOST", "1")])).unwrap(), None);
}

#[test]
fn a_wrong_shape_is_one_fault_among_the_others() {
    let error = fails(
        bound::<Host>(yaml(&["app: {host: [a], port: x}"], &[])),
        ErrorKind::Conversion,
        &["a list to `String`"],
    );
    assert_eq!(error.problems().len(), 2, "{error}");
}

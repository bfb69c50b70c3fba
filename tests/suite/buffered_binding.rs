//! Flattened structs and tagged or untagged enums, which do not say what they want.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::num::NonZeroU16;
use std::time::Duration;

use serde::Deserialize;
use serde_json::json;

use crate::support::*;

#[derive(Debug, Deserialize)]
struct Flat<T> {
    #[serde(flatten)]
    inner: T,
}

fn flat<T: serde::de::DeserializeOwned>(
    files: &[&str],
    variables: &[(&str, &str)],
) -> ioc_core::Result<T> {
    bound::<Flat<T>>(yaml(files, variables)).map(|flat| flat.inner)
}

#[derive(Debug, Default, Deserialize, PartialEq)]
enum Mode {
    #[default]
    ReadOnly,
    ReadWrite,
}

#[derive(Debug, Default, Deserialize, PartialEq)]
#[serde(default, rename_all = "camelCase")]
struct Pool {
    max_size: u8,
    is_on: bool,
    label: String,
    ratio: f32,
    idle_time: Duration,
    limit: DataSize,
    mode: Mode,
    hosts: Vec<IpAddr>,
    pair: [u8; 2],
    port: Option<NonZeroU16>,
    spare: Option<u8>,
    weights: BTreeMap<u16, Duration>,
    levels: BTreeMap<String, String>,
    fallback: Option<Box<Pool>>,
}

#[test]
fn text_converts_in_a_buffer_as_it_does_outside() {
    let file = "app: {max-size: '0x10', is_on: on, LABEL: 007, ratio: 0.50, idle-time: 250, limit: 1KB, mode: read-write,
        hosts: '::1, 10.0.0.1', pair: '1,2', port: '${port}', spare: , weights: {80: 1s},
        levels: {app: 1, app.db: off}, fallback: {max_size: 2, label: true}}\nport: 80";
    let variables = [
        ("APP_MAX_SIZE", "16"),
        ("APP_IS_ON", "1"),
        ("APP_LABEL", "007"),
        ("APP_RATIO", "0.50"),
        ("APP_IDLE_TIME", "250"),
        ("APP_LIMIT", "1024"),
        ("APP_MODE", "READ_WRITE"),
        ("APP_HOSTS_0", "::1"),
        ("APP_HOSTS_1", "10.0.0.1"),
        ("APP_PAIR", "1,2"),
        ("APP_PORT", "80"),
        ("APP_SPARE", ""),
        ("APP_WEIGHTS_80", "1s"),
        ("APP_LEVELS_APP", "1"),
        ("APP_LEVELS_APP_DB", "off"),
        ("APP_FALLBACK_MAX_SIZE", "2"),
        ("APP_FALLBACK_LABEL", "true"),
        ("APP_LABEL_FILE", "x"),
    ];
    let expected = Pool {
        max_size: 16,
        is_on: true,
        label: "007".into(),
        ratio: 0.5,
        idle_time: Duration::from_millis(250),
        limit: DataSize::from_bytes(1024),
        mode: Mode::ReadWrite,
        hosts: vec!["::1".parse().unwrap(), [10, 0, 0, 1].into()],
        pair: [1, 2],
        port: NonZeroU16::new(80),
        spare: None,
        weights: [(80, Duration::from_secs(1))].into(),
        levels: [("app".into(), "1".into()), ("app.db".into(), "off".into())].into(),
        fallback: Some(Box::new(Pool { max_size: 2, label: "true".into(), ..Pool::default() })),
    };
    for (files, variables) in [(&[file][..], &[][..]), (&[], &variables), (&[file], &variables)] {
        assert_eq!(bound::<Pool>(yaml(files, variables)).unwrap(), expected);
        assert_eq!(flat::<Pool>(files, variables).unwrap(), expected);
    }
}

#[test]
fn every_bad_value_in_a_buffer_is_reported_by_its_key() {
    let file = "app:\n  max-size: 300\n  mode: fast\n  hosts: [x, '::1', y]\n  fallback: {idle-time: soon}\n  label: ${nope}";
    let error = flat::<Pool>(&[file], &[]).unwrap_err();
    let text = error.to_string();
    for key in [
        "`app.max-size` comes from 1.yaml:2",
        "`u8`",
        "`app.mode`",
        "`ReadOnly`",
        "`app.hosts[0]`",
        "`app.hosts[2]`",
        "`app.fallback.idle-time`",
        "`nope`",
    ] {
        assert!(text.contains(key), "{key}: {text}");
    }
    assert_eq!(error.problems().len(), 6, "{text}");
    assert!(!text.contains("__") && !text.contains("Content") && !text.contains('\0'), "{text}");
}

#[derive(Debug, Deserialize, PartialEq)]
struct Login {
    user: String,
    password: String,
    #[serde(default)]
    max_tries: u8,
}

#[test]
fn a_flattened_option_is_none_only_if_it_is_not_set() {
    let login = |variables| flat::<Option<Login>>(&[], variables);
    assert_eq!(login(&[("APP_USER", "1"), ("APP_PASSWORD", "1")]).unwrap().unwrap().password, "1");
    assert_eq!(login(&[("APP_OTHER", "1")]).unwrap(), None);
    let faulty = login(&[("APP_USER", "kim"), ("APP_PASSWORD", "1"), ("APP_MAX_TRIES", "many")]);
    fails(faulty, ErrorKind::Conversion, &["APP_MAX_TRIES", "`u8`"]);
}

#[test]
fn a_field_may_fall_back_on_its_own_default() {
    fn or_default<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
        Ok(Vec::deserialize(deserializer).unwrap_or_default())
    }
    #[derive(Debug, Deserialize)]
    struct Lenient {
        #[serde(deserialize_with = "or_default")]
        sizes: Vec<u8>,
        after: u8,
    }
    let file = ["app: {sizes: [1, x], after: '2'}"];
    for lenient in [bound::<Lenient>(yaml(&file, &[])).unwrap(), flat(&file, &[]).unwrap()] {
        assert_eq!((lenient.sizes, lenient.after), (vec![], 2));
    }
}

#[test]
fn a_flattened_map_takes_the_rest_as_it_is_written() {
    #[derive(Debug, Deserialize)]
    struct Headers<V> {
        #[serde(flatten)]
        login: Option<Login>,
        #[serde(flatten)]
        rest: BTreeMap<String, V>,
    }
    let file = ["app: {user: 1, password: 2, maxTries: 3, X-Id: 01, a.b: 1.10, n: 4}"];
    let headers: Headers<String> =
        bound(yaml(&file, &[("APP_X_ID", "02"), ("APP_MAXTRIES", "5")])).unwrap();
    assert_eq!(headers.login.unwrap().max_tries, 5);
    assert_eq!(json!(headers.rest), json!({"X-Id": "02", "a.b": "1.10", "n": "4"}));
    let headers: Headers<serde_json::Value> = bound(yaml(&file, &[])).unwrap();
    assert_eq!(json!(headers.rest), json!({"X-Id": "01", "a.b": "1.10", "n": 4}));

    let many: String = (0..700)
        .map(|n| format!("app.k{n}: {n}\n"))
        .chain(["app: {max-tries: 1, user: a, password: b}".into()])
        .collect();
    let headers: Headers<String> = bound(yaml(&[&many], &[])).unwrap();
    assert_eq!((headers.rest.len(), headers.login.unwrap().max_tries), (700, 1));
    let by_address: BTreeMap<IpAddr, bool> =
        flat(&["app: {'::1': on, 10.0.0.1: off}"], &[]).unwrap();
    assert!(by_address.into_values().eq([false, true]));
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(tag = "kind", deny_unknown_fields)]
enum Store {
    LocalDisk {
        path: String,
        sync_every: Option<Duration>,
    },
    Cloud {
        #[serde(alias = "container")]
        bucket: String,
        path: Option<u8>,
    },
}

#[test]
fn each_item_has_the_types_of_its_own_variant() {
    let file =
        ["app: [{kind: local-disk, path: 1, syncEvery: 1s}, {kind: CLOUD, bucket: 1, path: '1'}]"];
    let expected = [
        Store::LocalDisk { path: "1".into(), sync_every: Some(Duration::from_secs(1)) },
        Store::Cloud { bucket: "1".into(), path: Some(1) },
    ];
    assert_eq!(bound::<Vec<Store>>(yaml(&file, &[])).unwrap(), expected);
    let nested: BTreeMap<String, Vec<Store>> =
        flat(&[&file[0].replace("app:", "app.all:")], &[]).unwrap();
    assert_eq!(nested["all"], expected);

    let store = |files| bound::<Store>(yaml(files, &[]));
    fails(store(&["app: {kind: tape}"]), ErrorKind::Conversion, &["`app.kind`", "`LocalDisk`"]);
    fails(store(&["app: {path: x}"]), ErrorKind::UnresolvedPlaceholder, &["`app.kind`"]);
    fails(store(&["app: {kind: cloud}"]), ErrorKind::UnresolvedPlaceholder, &["`app.bucket`"]);
    fails(
        store(&["app: {kind: cloud, bucket: b, pth: 1}"]),
        ErrorKind::Conversion,
        &["`pth`", "1.yaml:1"],
    );
}

#[test]
fn a_stronger_tag_or_alias_wins() {
    let cloud = Store::Cloud { bucket: "new".into(), path: None };
    let store = |files| bound::<Store>(yaml(files, &[])).unwrap();
    assert_eq!(
        store(&["app: {kind: LocalDisk, sync-every: 1s}", "app: {kind: Cloud, bucket: new}"]),
        cloud
    );
    assert_eq!(store(&["app: {kind: Cloud, bucket: old}", "app: {container: new}"]), cloud);
    assert_eq!(store(&["app: {kind: Cloud, container: old}", "app: {bucket: new}"]), cloud);
    let twice = bound::<Store>(yaml(&["app: {kind: Cloud, container: a, bucket: b}"], &[]));
    fails(twice, ErrorKind::Conversion, &["`bucket` is given twice"]);
}

#[test]
fn an_unknown_tag_may_have_a_variant_of_its_own() {
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(tag = "kind")]
    enum Open {
        Known {
            wait: Duration,
        },
        #[serde(other)]
        Unknown,
    }
    assert_eq!(flat::<Open>(&["app: {kind: x}"], &[]).unwrap(), Open::Unknown);
    assert_eq!(
        flat::<Open>(&["app: {kind: Known, wait: 0s}"], &[]).unwrap(),
        Open::Known { wait: Duration::ZERO }
    );
}

#[test]
fn an_untagged_enum_takes_text_as_it_is_if_it_can() {
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(untagged)]
    enum Limit {
        Count(u8),
        Window { per_client: bool, length: Duration },
        Names(Vec<String>),
    }
    let limit = |variables| bound::<Limit>(yaml(&[], variables));
    assert_eq!(limit(&[("APP", "7")]).unwrap(), Limit::Count(7));
    assert_eq!(limit(&[("APP", "a,1")]).unwrap(), Limit::Names(vec!["a".into(), "1".into()]));
    let window = Limit::Window { per_client: true, length: Duration::from_secs(60) };
    assert_eq!(limit(&[("APP_PER_CLIENT", "yes"), ("APP_LENGTH", "1m")]).unwrap(), window);
    fails(
        limit(&[("APP_PER_CLIENT", "yes"), ("APP_LENGTH", "long")]),
        ErrorKind::Conversion,
        &["APP_LENGTH"],
    );
}

#[test]
fn an_untyped_value_keeps_its_digits() {
    let file = "app: {zip: 01234, version: 1.10, port: 80, ratio: 1.5, on: true, id: 1e3, small: 1e-3, big: 123456789012345678901, no: ~}";
    let expected = json!({"zip": "01234", "version": "1.10", "port": 80, "ratio": 1.5, "on": true, "id": "1e3", "small": 0.001, "big": "123456789012345678901", "no": null});
    assert_eq!(bound::<serde_json::Value>(yaml(&[file], &[])).unwrap(), expected);
}

#[test]
fn a_type_that_is_a_list_of_itself_ends() {
    #[derive(Debug, Deserialize)]
    struct Nest(Vec<Nest>);
    fails(bound::<Nest>(yaml(&["app: x"], &[])), ErrorKind::Conversion, &["`x`"]);
    fails(flat::<BTreeMap<String, Nest>>(&["app.a: x"], &[]), ErrorKind::Conversion, &["`x`"]);
}

#[test]
fn content_may_come_from_a_stronger_source_than_its_tag() {
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(tag = "kind", content = "with")]
    enum Retry {
        Doubling {
            base: u8,
            #[serde(default)]
            max_tries: u8,
        },
    }
    let retry = bound::<Retry>(yaml(
        &["app: {kind: Doubling, with: {base: 1, max-tries: 2}}"],
        &[("APP_WITH_BASE", "3")],
    ));
    assert_eq!(retry.unwrap(), Retry::Doubling { base: 3, max_tries: 2 });
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(untagged)]
enum Source {
    Ratio(f64),
    Address(String),
    File {
        path: String,
        #[serde(default)]
        is_watched: bool,
    },
    Http {
        url: String,
    },
    Nothing {},
}

#[test]
fn a_bad_value_does_not_pick_another_variant() {
    let source = |files, variables| bound::<Source>(yaml(files, variables));
    fails(
        source(&["app: {path: x, is-watched: ture}"], &[]),
        ErrorKind::Conversion,
        &["`app.is-watched`"],
    );
    fails(
        source(&["app: {path: x}"], &[("APP_IS_WATCHED", "ture")]),
        ErrorKind::Conversion,
        &["APP_IS_WATCHED"],
    );
    assert_eq!(source(&["app: 0.50"], &[]).unwrap(), Source::Ratio(0.5));
    let error = fails(
        bound::<Store>(yaml(&["app: {kind: tape}"], &[])),
        ErrorKind::Conversion,
        &["`tape`"],
    );
    assert_eq!(error.problems().len(), 1, "{error}");
}

#[test]
fn the_strongest_source_picks_an_untagged_variant() {
    let source = |file, variable| bound::<Source>(yaml(&[file], &[(variable, "u")])).unwrap();
    assert_eq!(source("app: {path: x}", "APP_URL"), Source::Http { url: "u".into() });
    assert_eq!(source("app: x", "APP_URL"), Source::Http { url: "u".into() });
    assert_eq!(source("app: {path: x}", "APP"), Source::Address("u".into()));
}

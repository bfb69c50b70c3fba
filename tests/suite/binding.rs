//! `#[configuration_properties]`.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;

use crate::support::*;

#[configuration_properties("db")]
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Db {
    url: String,
    max_size: u32,
    timeout: Duration,
    mode: Mode,
    auth: Auth,
    password: Option<u32>,
    replicas: Vec<Replica>,
    #[serde(default)]
    levels: BTreeMap<String, String>,
    #[serde(default)]
    ports: BTreeMap<u16, bool>,
}

#[derive(Debug, Deserialize, PartialEq)]
enum Mode {
    ReadOnly,
    ReadWrite,
}

#[derive(Debug, Deserialize, PartialEq)]
enum Auth {
    Basic { user: String },
}

#[derive(Debug, Deserialize, PartialEq)]
struct Replica {
    host: std::net::IpAddr,
    #[serde(flatten)]
    tuning: Tuning,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Tuning {
    max_lag: Option<u8>,
}

const FILE: &str = "db:
  url: ${scheme:mem}://x
  max-size: 4
  timeout: 2s
  mode: read-only
  auth: { basic: { user: 007 } }
  replicas:
    - host: 10.0.0.1
      maxLag: 3
  levels: { app: warn, app.db: debug, X-Case: kept }
  ports: { 80: on }
";

fn bind(edit: impl FnOnce(ContextBuilder) -> ContextBuilder) -> ioc_core::Result<Arc<Db>> {
    let folder = folder(&[("application.yml", FILE)]);
    edit(here!().config_dir(folder.path())).build()?.get()
}

#[test]
fn nested_structs_enums_lists_and_maps() {
    let db = bind(|builder| builder).unwrap();
    assert_eq!(
        (&*db.url, db.max_size, db.timeout, &db.mode, db.password),
        ("mem://x", 4, Duration::from_secs(2), &Mode::ReadOnly, None)
    );
    assert_eq!(db.auth, Auth::Basic { user: "007".into() });
    assert_eq!(
        db.replicas,
        [Replica { host: [10, 0, 0, 1].into(), tuning: Tuning { max_lag: Some(3) } }]
    );
    assert_eq!(
        format!("{:?} {:?}", db.levels, db.ports),
        r#"{"X-Case": "kept", "app": "warn", "app.db": "debug"} {80: true}"#
    );
}

#[test]
fn variables_override_single_keys() {
    let variables = [
        ("DB_MAX_SIZE", "9"),
        ("DB_MODE", "READ_WRITE"),
        ("DB_REPLICAS_0_HOST", "::1"),
        ("DB_LEVELS_APP_DB", "off"),
        ("DB_UNRELATED", "x"),
    ];
    let db = bind(|builder| builder.env_vars(variables)).unwrap();
    assert_eq!((db.max_size, &db.mode, &*db.levels["app.db"]), (9, &Mode::ReadWrite, "off"));
    assert_eq!((db.replicas[0].host.is_loopback(), db.replicas[0].tuning.max_lag), (true, None));
}

#[test]
fn faults_name_key_source_and_type() {
    fails(
        bind(|builder| builder.args(["--db.max-size=many"])),
        ErrorKind::Conversion,
        &["`many`", "`u32`", "db.max_size", "argument 1"],
    );
    fails(
        bind(|builder| builder.property("db.mode", "ro")),
        ErrorKind::Conversion,
        &["db.mode", "ReadOnly"],
    );
    fails(
        bind(|builder| builder.property("db.colour", "x")),
        ErrorKind::Conversion,
        &["unknown field `colour`"],
    );
    fails(
        bind(|builder| builder.property("db.replicas[0].hots", "::1")),
        ErrorKind::UnresolvedPlaceholder,
        &["db.replicas[0].host"],
    );
    fails(here!().validate(), ErrorKind::UnresolvedPlaceholder, &["db.url"]);
    let error = fails(
        bind(|builder| builder.property("db.password", "hunter2")),
        ErrorKind::Conversion,
        &["db.password"],
    );
    assert!(!error.to_string().contains("hunter2"));
}

#[test]
fn all_the_faults_of_a_struct_are_reported() {
    let keys = |error: ioc_core::Error| -> Vec<_> {
        let text = error.to_string();
        text.match_indices("`db.")
            .map(|(at, _)| text[at + 4..].split('`').next().unwrap().to_owned())
            .collect()
    };
    assert_eq!(
        keys(here!().validate().unwrap_err()),
        ["url", "max_size", "timeout", "mode", "auth"]
    );
    let faults = [
        "--db.max-size=x",
        "--db.timeout=x",
        "--db.replicas[0].host=x",
        "--db.replicas[1].host=y",
        "--db.ports.x=on",
        "--db.ports.81=x",
    ];
    let error = bind(|builder| builder.args(faults)).unwrap_err();
    assert_eq!(
        keys(error),
        ["max_size", "timeout", "replicas[0].host", "replicas[1].host", "ports.x", "ports[81]"]
    );
}

#[test]
fn flattened_structs_and_tagged_enums_take_any_source() {
    #[derive(Debug, Deserialize)]
    #[serde(tag = "kind")]
    enum Storage {
        Disk { max_size: u8, label: String },
    }

    #[derive(Debug, Deserialize)]
    struct Login {
        #[serde(default)]
        max_tries: u8,
        pin: String,
    }

    #[derive(Debug, Deserialize)]
    struct App {
        #[serde(flatten)]
        login: Login,
        storage: Storage,
    }

    let builder = || {
        empty().env_vars([("APP_MAX_TRIES", "7"), ("APP_PIN", "007")]).args([
            "--app.storage.kind=Disk",
            "--app.storage.max-size=1",
            "--app.storage.label=1",
        ])
    };
    let bind = |builder: ContextBuilder| builder.build().unwrap().environment().bind::<App>("app");
    let expected = r#"App { login: Login { max_tries: 7, pin: "007" }, storage: Disk { max_size: 1, label: "1" } }"#;
    assert_eq!(format!("{:?}", bind(builder()).unwrap()), expected);
    fails(
        bind(builder().property("app.max-tries", "many")),
        ErrorKind::Conversion,
        &["`many`", "app.max-tries", "u8"],
    );
}

//! The tool as cargo finds it, and the build script, on the workspace in `shop`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use cargo_metadata::Message;
use cargo_metadata::diagnostic::DiagnosticLevel;
use serde_json::{Value, json};

/// A copy, with its manifests under their real names. Its folder has a space in its name.
static SHOP: LazyLock<PathBuf> = LazyLock::new(|| {
    fn copy(from: &Path, to: &Path) {
        fs::create_dir_all(to).unwrap();
        for path in fs::read_dir(from).unwrap().map(|entry| entry.unwrap().path()) {
            let to = to.join(path.file_name().unwrap().to_str().unwrap().trim_end_matches(".in"));
            if path.is_dir() {
                copy(&path, &to);
            } else {
                let core = concat!(env!("CARGO_MANIFEST_DIR"), "/../ioc-core");
                fs::write(to, fs::read_to_string(path).unwrap().replace("IOC_CORE", core)).unwrap();
            }
        }
    }
    let shop = Path::new(env!("CARGO_TARGET_TMPDIR")).join("the shop");
    _ = fs::remove_file(shop.join("app/built"));
    copy(Path::new("tests/shop"), &shop);
    fs::copy("../Cargo.lock", shop.join("Cargo.lock")).unwrap();
    shop
});

struct Output {
    status: i32,
    stdout: String,
    stderr: String,
}

fn cargo_in(folder: &str, line: &str) -> Command {
    let tools = Path::new(env!("CARGO_BIN_EXE_cargo-ioc")).parent().unwrap().to_owned();
    let path = std::env::var_os("PATH").unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args(line.split(' '))
        .current_dir(SHOP.join(folder))
        .env_remove("CARGO_TARGET_DIR")
        .env("CARGO_TERM_COLOR", "never");
    // cargo looks in its own `bin` first, unless that is on the path.
    let home = std::env::var_os("CARGO_HOME").map(|home| Path::new(&home).join("bin"));
    cargo.env(
        "PATH",
        std::env::join_paths([tools].into_iter().chain(home).chain(std::env::split_paths(&path)))
            .unwrap(),
    );
    cargo
}

fn output(command: &mut Command) -> Output {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Output { status: output.status.code().unwrap(), stdout, stderr }
}

/// `cargo ioc ..` in a subfolder of the program's package, which has ioc-core only indirectly.
fn ioc(line: &str) -> Output {
    output(&mut cargo_in("app/src", &format!("ioc {line}")))
}

impl Output {
    #[track_caller]
    fn is(self, status: i32, mentions: &[&str]) -> Self {
        let all = format!("{}{}", self.stdout, self.stderr);
        assert_eq!(self.status, status, "{all}");
        mentions
            .iter()
            .for_each(|words| assert!(all.contains(words), "`{words}` is missing from:\n{all}"));
        assert!(!all.contains("hunter2"), "{all}");
        self
    }
}

#[test]
fn a_sound_program_builds_no_bean_and_may_lack_a_setting() {
    ioc("check")
        .is(0, &["needed at run time: `db.url`", "the wiring of `app` is sound, with 3 beans"]);
    ioc("check --strict").is(1, &["no value for the property `db.url`", "has 1 fault"]);
    ioc("check --strict -- --db.url=here").is(0, &["is sound"]);
    ioc("check --example demo").is(0, &["`demo` under `dev`"]);
    assert!(!SHOP.join("app/built").exists());
}

#[test]
fn a_fault_is_underlined_once_for_all_the_profiles_that_have_it() {
    let shown = "\
error[NoSuchBean]: no bean of type `dyn library::Mailer`
  --> library/src/lib.rs:60:5
   |
60 |     mailer: Arc<dyn Mailer>,
   |     ^^^^^^^^^^^^^^^^^^^^^^^ needed by `orders`, field `mailer`
";
    let output = ioc("check --active dev --active prod --active prod")
        .is(1, &[shown, "note: with `--active prod`", "under `dev` is sound"]);
    assert_eq!(output.stderr.matches("error[NoSuchBean]").count(), 1);
}

#[test]
fn a_fault_or_a_warning_in_a_file_points_into_it_and_shows_no_secret() {
    ioc("check --active odd").is(
        1,
        &[
            "--> app/config/application-odd.yaml:2:3",
            "pool-size: many",
            "password-rounds: <hidden>",
        ],
    );
    ioc("check -- xml").is(1, &["--> app/config/beans.xml:2:3", "library::Ghost"]);
    ioc("check --active slip").is(0, &["warning[NoEffect]", "pool-sise = 3", "it is set here"]);
}

#[test]
fn a_line_is_shown_the_same_however_its_file_was_saved() {
    let text = "# blåbær\ndb.pool-size=før\ndb.url=x://kim:hunter2@${db.url}\n";
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let files: [(&str, Vec<u8>); 5] = [
        ("marked", format!("\u{feff}{}", text.replace('\n', "\r\n")).into()),
        ("mac", text.replace('\n', "\r").into()),
        ("latin", text.chars().map(|c| c as u8).collect()),
        ("little", utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
        ("big", utf16(text, u16::to_be_bytes)),
    ];
    for (profile, bytes) in files {
        let file = SHOP.join(format!("app/config/application-{profile}.properties"));
        fs::write(file, bytes).unwrap();
        ioc(&format!("check --active {profile}")).is(1, &["2 | db.pool-size=før\n"]);
    }
}

#[test]
fn the_json_is_cargos_own() {
    let messages = |output: Output| {
        Vec::from_iter(Message::parse_stream(output.stdout.as_bytes()).map(Result::unwrap))
    };
    let errors = |messages: &[Message]| {
        assert!(!messages.iter().any(|message| matches!(message, Message::TextLine(_))));
        assert!(
            matches!(messages.last(), Some(Message::BuildFinished(finished)) if !finished.success)
        );
        let diagnostics = messages.iter().filter_map(|it| {
            if let Message::CompilerMessage(it) = it { Some(it.message.clone()) } else { None }
        });
        Vec::from_iter(diagnostics.filter(|it| it.level == DiagnosticLevel::Error))
    };
    let [fault] =
        &errors(&messages(ioc("check --active prod --message-format=json").is(1, &[])))[..]
    else {
        panic!("one fault")
    };
    let (span, source) =
        (&fault.spans[0], fs::read_to_string(SHOP.join(&fault.spans[0].file_name)).unwrap());
    assert_eq!((span.line_start, span.column_start, span.is_primary), (60, 5, true));
    assert_eq!(
        &source[span.byte_start as usize..span.byte_end as usize],
        "mailer: Arc<dyn Mailer>"
    );
    assert!(fault.children[0].message.contains("needs profile `!prod`"));

    let passed_on = errors(&messages(
        ioc("check --features misspelt --message-format=json").is(2, &["does not compile"]),
    ));
    assert!(passed_on[0].message.contains("prnitln"));
}

#[test]
fn what_cannot_be_checked_says_why() {
    ioc("check -- help").is(2, &["without making a context", "| usage: app"]);
    ioc("check --timeout 1 -- wait").is(2, &["made no context within 1s, and was stopped"]);
    ioc("check --features misspelt").is(2, &["prnitln", "does not compile"]);
    ioc("check -p plain").is(2, &["does not depend on ioc-core"]);
    ioc("check -p library").is(2, &["no binary or example"]);
    ioc("check --bin apq").is(2, &["-p app --bin app", "-p app --example demo"]);
    ioc("routes --active a --active b").is(2, &["only `check`"]);
}

#[test]
fn it_works_from_the_workspace_and_with_a_renamed_dependency() {
    output(&mut cargo_in("", "ioc check -p app")).is(0, &["`app` is sound"]);
    output(&mut cargo_in("", "ioc check -p renamed")).is(0, &["with 1 bean"]);
    output(&mut cargo_in("", "ioc check")).is(2, &["several programs", "-p renamed --bin renamed"]);
}

#[test]
fn a_build_without_the_feature_ignores_the_tools_variable() {
    let folder = tempfile::tempdir().unwrap();
    let ran = output(cargo_in("renamed", "run").env("CARGO_IOC_FOLDER", folder.path())).is(0, &[]);
    assert_eq!((&*ran.stdout, fs::read_dir(&folder).unwrap().count()), ("1 bean\n", 0));
}

#[test]
fn the_graph_a_bean_and_the_routes_are_shown() {
    for (format, start) in [
        ("tree", "database"),
        ("dot", "digraph"),
        ("mermaid", "flowchart"),
        ("json", "{"),
        ("html", "<!"),
    ] {
        assert!(
            ioc(&format!("graph --format {format}")).is(0, &["orders"]).stdout.starts_with(start),
            "{format}"
        );
    }
    ioc("explain orders").is(0, &["field `mailer` ← `console`"]);
    ioc("explain console --active prod").is(1, &["(left out)", "error[NoSuchBean]"]);
    ioc("explain Orders").is(2, &["did you mean `orders`?"]);
    ioc("explain nobody").is(2, &["nothing is named `nobody`"]);
    let routes = ioc("routes").is(0, &[]).stdout;
    assert!(routes.starts_with("POST   /orders       orders.place  library/src/lib.rs:78\nGET    /orders/{id}  orders.find "), "{routes}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_page_opens_in_the_browser() {
    let file = output(cargo_in("app", "ioc graph --open").env("BROWSER", "true")).is(0, &[]).stdout;
    assert!(fs::read_to_string(file.trim()).unwrap().contains("orders"));
}

#[test]
fn the_settings_are_listed() {
    output(cargo_in("app", "ioc settings").env("SHOP_DB_URL", "kim:hunter2@here")).is(0, &[
        "db.pool-size: u8, default 4\n    How many connections to keep.\n    variable  SHOP_DB_POOL_SIZE\n    read by   `database` (library/src/lib.rs:17)\n    set by    config/application.toml:2\n",
        "db.url: String, required\n    Where the database is.\n",
        "set by    the environment variable SHOP_DB_URL",
        "db.mode: Option<Mode> (read-only | read-write), optional",
        "db.replicas.<name>.lag: Duration, required\n    How far it may fall behind.\n",
        "db.password-rounds: u8, default <hidden>",
        "orders.limit: u32, default 10\n    The most orders a day.\n",
        "orders.token: String, default <hidden>",
        "orders.path: String, default /orders",
        "server.port: u16, default 8080",
    ]);
}

#[test]
fn the_schema_takes_a_good_file_and_refuses_a_bad_one() {
    let schema: Value = serde_json::from_str(&ioc("settings --schema").is(0, &[]).stdout).unwrap();
    let size = &schema["properties"]["db"]["properties"]["pool-size"];
    assert_eq!(
        (&size["default"], &size["description"]),
        (&json!(4), &json!("How many connections to keep."))
    );

    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.add_resource("settings.json", schema).unwrap();
    let schema = compiler.compile("settings.json", &mut schemas).unwrap();
    let good = json!({
        "db": { "url": "${DB_URL}", "poolSize": "8", "mode": "READ_ONLY", "replicas": { "east": { "lag": "5s" } } },
        "orders": { "limit": "${LIMIT:3}", "read-by-hand": true },
        "server.port": 80,
    });
    schemas.validate(&good, schema).unwrap();
    for bad in [
        json!({ "pool-size": 300 }),
        json!({ "pool_size": "many" }),
        json!({ "pool-sise": 3 }),
        json!({ "mode": "fast" }),
        json!({ "replicas": { "east": { "lag": "soon" } } }),
    ] {
        assert!(schemas.validate(&json!({ "db": bad }), schema).is_err(), "{bad}");
    }
}

#[test]
fn the_build_script_fails_cargo_check_and_runs_again_when_a_file_changes() {
    let (check, file) = (
        || output(&mut cargo_in("checked", "check")),
        SHOP.join("checked/config/application.toml"),
    );
    check().is(0, &["needed at run time: `db.url`"]);
    assert!(!check().is(0, &[]).stderr.contains("Compiling"));

    fs::write(&file, "[db]\npool-size = -1\n").unwrap();
    check().is(101, &["config/application.toml:2: cannot convert `-1`"]);
    output(&mut cargo_in("checked", "ioc check"))
        .is(1, &["--> checked/config/application.toml:2:1"]);

    fs::write(&file, "").unwrap();
    output(cargo_in("checked", "check").env("SHOP_IOC_PROFILES_ACTIVE", "prod"))
        .is(101, &["library/src/lib.rs:60: no bean of type"]);
}

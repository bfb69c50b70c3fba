//! `.env`, embedded text, mounted secrets, sources of one's own, sizes and random values.

use crate::support::*;

#[test]
fn an_env_file_is_read_as_variables_are() {
    let text = "# local\r\nexport APP_A=file\r\nAPP_READ_TIMEOUT = two words # remark\r\nAPP_B='pa$$word #1'\r\n\
        APP_C=\"line\none\"\r\nAPP_D=${a}/x\r\nAPP_PATH=C:\\new\\dir\r\nOTHER=1";
    for bytes in [
        text.into(),
        format!("\u{feff}{text}").into_bytes(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
    ] {
        let folder = folder(&[(".env", bytes), ("later.env", "APP_E=${NONE:-later}".into())]);
        let builder = yaml(&["b: yaml\nf: yaml"], &[("APP_A", "real")]).env_prefix("APP");
        let builder = [".env", "absent", "later.env"]
            .iter()
            .fold(builder, |builder, name| builder.env_file(folder.path().join(name)));
        let context = builder.build().unwrap();
        let resolved = context
            .environment()
            .resolve("${a}|${read-timeout}|${b}|${c}|${d}|${path}|${e}|${f}|${other:-}");
        assert_eq!(
            resolved.unwrap(),
            "real|two words|pa$$word #1|line\none|real/x|C:\\new\\dir|later|yaml|-"
        );
        let source = context.environment().source_of("d").unwrap();
        assert!(source.starts_with("APP_D") && source.ends_with(".env:7"), "{source}");
    }
    let folder = folder(&[(".env", "A=1\nPASSWORD='made-up\n")]);
    let error = fails(
        empty().env_file(folder.path().join(".env")).build(),
        ErrorKind::InvalidSource,
        &[".env:2"],
    );
    assert!(!error.to_string().contains("made-up"));
}

#[test]
fn embedded_text_ranks_with_the_files() {
    let folder = folder(&[("application.toml", "a = 'disk'\nb = 'disk'")]);
    let builder = empty()
        .config_text("defaults.toml", "\u{feff}a = 'in'\r\nc = 'in'")
        .config_dir(folder.path());
    assert_eq!(
        resolved(builder.config_text("last.yml", "b: last"), "${a} ${b} ${c}"),
        "disk last in"
    );
    fails(
        empty().config_text("a.toml", "\n=").config_text("b.ini", "").build(),
        ErrorKind::InvalidSource,
        &["a.toml:2", "b.ini"],
    );
}

#[test]
fn a_tree_is_literal_and_never_shown() {
    let folder = folder(&[
        ("db.login", "ab${c:d}\\${e}\n"),
        ("db/note", "two\r\nlines\n\r\n"),
        ("db/port", "\u{feff}80"),
        ("hosts/0", "a\r"),
    ]);
    let context = yaml(&["url: <${db.login}>"], &[]).config_tree(folder.path()).build().unwrap();
    let environment = context.environment();
    assert_eq!(
        environment.resolve("${url} ${db.note} ${db.port} ${hosts}").unwrap(),
        "<ab${c:d}\\${e}> two\r\nlines\n 80 a"
    );
    for key in ["db.login", "url"] {
        assert!(
            !fails(environment.get::<u8>(key), ErrorKind::Conversion, &["db.login"])
                .to_string()
                .contains("ab$")
        );
    }
    fails(
        empty().config_tree(folder.path().join("gone")).build(),
        ErrorKind::InvalidSource,
        &["gone"],
    );
    let binary = super::support::folder(&[("store.p12", [0xff, 0x30])]);
    warns(empty().config_tree(binary.path()), &["store.p12", "not text"]);
}

#[cfg(unix)]
#[test]
fn a_tree_follows_the_links_of_kubernetes() {
    let folder = folder(&[("..2026_01_01/db.user", "kim\n"), ("..2026_01_01/tls/name", "x")]);
    let link = |target, name| std::os::unix::fs::symlink(target, folder.path().join(name)).unwrap();
    link("..2026_01_01", "..data");
    link("..data/db.user", "db.user");
    link("..data/tls", "tls");
    let all: std::collections::BTreeMap<String, String> =
        empty().config_tree(folder.path()).build().unwrap().environment().bind("").unwrap();
    assert_eq!(format!("{all:?}"), r#"{"db.user": "kim", "tls.name": "x"}"#);
    link(".", "again");
    fails(
        empty().config_tree(folder.path()).build(),
        ErrorKind::InvalidSource,
        &["again", "holds itself"],
    );
}

struct Vault(Arc<Log>);

impl PropertySource for Vault {
    fn name(&self) -> &str {
        "the vault"
    }

    fn load(&self, so_far: &Environment) -> Result<Vec<(String, String)>, BoxError> {
        self.0.add(so_far.resolve("${role} ${later:-}")?);
        Ok(["a", "b", "c"].map(|key| (key.to_owned(), "${vault}".to_owned())).into())
    }
}

#[test]
fn a_source_of_ones_own_sees_what_was_named_before_it() {
    let log = Arc::<Log>::default();
    let builder = yaml(
        &["role: dev\na: file\n---\nioc.config.activate.on-profile: prod\nrole: live"],
        &[("C", "variable")],
    );
    let builder = builder
        .profile("prod")
        .property_source(Vault(Arc::clone(&log)))
        .config_text("later.yml", "later: 1\nb: later");
    let context = builder.build().unwrap();
    assert_eq!(context.environment().resolve("${a} ${b} ${c}").unwrap(), "${vault} later variable");
    assert_eq!(log.take(), ["live -"]);
    assert!(
        !fails(context.environment().get::<u8>("a"), ErrorKind::Conversion, &["the vault"])
            .to_string()
            .contains("${")
    );
    fails(
        empty().property_source(Vault(log)).build(),
        ErrorKind::InvalidSource,
        &["the vault", "`role`"],
    );
}

#[test]
fn sizes_are_read_as_in_spring_boot() {
    let bytes = |text: &str| text.parse::<DataSize>().ok().map(DataSize::bytes);
    assert_eq!(
        ["7", "7B", " 1KB", "10 MB", "10MiB", "2GB", "1TB"].map(bytes),
        [7, 7, 1 << 10, 10 << 20, 10 << 20, 2 << 30, 1 << 40].map(Some)
    );
    assert_eq!(["", "MB", "-1", "1.5GB", "10Mb", "1iB", "1K", "99999999TB"].map(bytes), [None; 8]);
    assert_eq!(
        [0, 1536, 10 << 20, 1 << 50].map(|bytes| DataSize::from_bytes(bytes).to_string()),
        ["0B", "1536B", "10MB", "1024TB"]
    );
}

#[test]
fn a_key_keeps_its_random_value() {
    let file = "id: ${random.uuid}\npair: ${random.value} ${random.value}\nsame: ${id}";
    let [first, second] =
        [(); 2].map(|()| yaml(&[file], &[]).build().unwrap().environment().clone());
    let resolve = |text| first.resolve(text).unwrap();
    assert_eq!(resolve("${same} ${pair}"), resolve("${id} ${pair}"));
    assert_eq!(first.bind::<String>("id").unwrap(), resolve("${id}"));
    assert_ne!(second.resolve("${id}").unwrap(), resolve("${id}"));
    let (id, pair) = (resolve("${id}"), resolve("${pair}"));
    assert!(
        id.split('-').map(str::len).eq([8, 4, 4, 4, 12])
            && &id[14..15] == "4"
            && "89ab".contains(&id[19..20]),
        "{id}"
    );
    assert!(pair.len() == 65 && pair[..32] != pair[33..], "{pair}");

    let drawn = |text| {
        (0..200)
            .map(|_| resolve(text).parse().unwrap())
            .collect::<std::collections::BTreeSet<i64>>()
    };
    assert!(
        drawn("${random.int(3)}").into_iter().eq(0..3)
            && drawn("${random.long[-1, 2]}").into_iter().eq(-1..2)
    );
    assert!(drawn("${random.int}").into_iter().all(|number| i32::try_from(number).is_ok()));
    for text in [
        "${random.int(0)}",
        "${random.int(5,1)}",
        "${random.int(9999999999)}",
        "${random.long(x)}",
        "${random.uid}",
    ] {
        fails(first.resolve(text), ErrorKind::UnresolvedPlaceholder, &["random."]);
    }
    assert_eq!(resolved(empty().property("random.value", "own"), "${random.value}"), "own");
}

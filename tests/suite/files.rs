//! Configuration files, as people save them.

use crate::support::*;

const SAMPLES: [(&str, &str); 4] = [
    ("toml", "# café\n[shop]\nname = \"Café\"\nport = 0x50\ntags = [\"a\", \"b\"]\n"),
    (
        "yaml",
        "base: &base\n  port: 80\n  name: x\nshop:\n  <<: *base\n  name: Café\n  tags:\n    - a\n    - b\n",
    ),
    (
        "json",
        "{\n  // café\n  \"shop\": {\"name\": \"Café\", \"port\": 80, \"tags\": [\"a\", \"b\"],}\n}\n",
    ),
    ("properties", "! café\nshop.name : Café\nshop.port 8\\u0030\nshop.tags = a,\\\n    b\n"),
];

fn read(name: &str, bytes: impl AsRef<[u8]>) -> ioc_core::Result<String> {
    let folder = folder(&[(name, bytes)]);
    let context = empty().config_file(folder.path().join(name)).build()?;
    let tags: Vec<String> = context.environment().get("shop.tags")?.unwrap_or_default();
    Ok(format!("{} {tags:?}", context.environment().resolve("${shop.name:-} ${shop.port:-}")?))
}

#[test]
fn every_format_in_every_dress_reads_the_same() {
    for (extension, text) in SAMPLES {
        let marked = format!("\u{feff}{text}");
        let dresses = [
            text.into(),
            text.trim_end().into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            marked.into_bytes(),
        ];
        for bytes in dresses {
            assert_eq!(
                read(&format!("a.{}", extension.to_uppercase()), bytes).unwrap(),
                r#"Café 80 ["a", "b"]"#,
                "{extension}"
            );
        }
        assert_eq!(read(&format!("a.{extension}"), "").unwrap(), "- - []");
    }
}

#[test]
fn latin_1_is_for_properties_alone() {
    assert_eq!(read("a.properties", b"shop.name=Caf\xe9").unwrap(), "Café - []");
    // Its last two bytes happen to be valid UTF-8.
    assert_eq!(read("a.properties", b"shop.name=\x84Gr\xfc\xdf\x93").unwrap(), "„Grüß“ - []");
    let one_stray_byte = read("a.properties", b"shop.name=Caf\xc3\xa9\n# \xe9");
    fails(one_stray_byte, ErrorKind::InvalidSource, &["a.properties:2", "UTF-8"]);
    fails(read("a.yaml", b"a: 1\nname: Caf\xe9"), ErrorKind::InvalidSource, &["a.yaml:2", "UTF-8"]);
}

#[test]
fn another_code_page_is_a_warning() {
    let file = |bytes: &[u8], check: fn(ContextBuilder)| {
        let folder = folder(&[("a.properties", bytes)]);
        check(empty().config_file(folder.path().join("a.properties")));
    };
    // Russian in Windows-1251, and Japanese in Shift JIS.
    for word in [&b"\xcc\xee\xf1\xea\xe2\xe0"[..], b"\x93\x8c\x8b\x9e\x93\x73"] {
        file(&[b"a=1\ncity=", word].concat(), |it| warns(it, &["a.properties:2", "code page"]));
        file(&[b"a=1\n# ", word].concat(), is_clean);
    }
    file(b"a=\xfej\xf3\xf0\xfeing", is_clean);
    file("a=Москва".as_bytes(), is_clean);
}

#[test]
fn a_syntax_error_names_its_line_and_quotes_nothing() {
    for (name, text) in [
        ("a.toml", "a = 1\npassword = hunter2\n"),
        ("a.yaml", "a: 1\npassword: hunter2: x\n"),
        ("a.yml", "a: 1\na: hunter2\n"),
        ("a.json", "{\"a\": 1,\n\"password\": hunter2}"),
        ("a.properties", "a=1\npassword=\\uhunter2"),
    ] {
        let error = fails(read(name, text), ErrorKind::InvalidSource, &[&format!("{name}:2")]);
        assert!(!error.to_string().contains("hunter2"), "{error}");
    }
}

#[test]
fn a_yaml_tag_is_understood_or_refused() {
    let known = "shop: !!map {name: !!str null, port: !!int '80', tags: !!seq [! 1]}";
    assert_eq!(read("a.yaml", known).unwrap(), r#"null 80 ["1"]"#);
    for unknown in ["!Xy12", "!Xy12\nb: 1", "!Xy12 text", "!!Xy12 [a]", "!Xy12 {a: 1}"] {
        let error = fails(
            read("a.yaml", format!("a: 1\nname: {unknown}\n")),
            ErrorKind::InvalidSource,
            &["a.yaml:2"],
        );
        assert!(!error.to_string().contains("Xy12"), "{error}");
    }
    warns(yaml(&["a: 1\nname: &Xy12\n\nb: 1"], &[]), &["anchor", "1.yaml:2"]);
}

#[test]
fn what_a_whole_file_expands_to_is_limited() {
    let tens = |name| format!("[{}]", [name; 10].join(","));
    let document = format!(
        "---\na: &a {}\nb: &b {}\nc: &c {}\nd: &d {}\ne: {}\n",
        tens("1"),
        tens("*a"),
        tens("*b"),
        tens("*c"),
        tens("*d")
    );
    fails(read("a.yaml", document.repeat(40)), ErrorKind::InvalidSource, &["limit of 350000 keys"]);
    let long = "x".repeat(1 << 20);
    fails(
        read("a.yaml", format!("a: &a {long}\nb: [{}]", ["*a"; 70].join(","))),
        ErrorKind::InvalidSource,
        &["limit of 64 MiB"],
    );
    fails(read("a.yaml", "---\na: 1\n".repeat(251)), ErrorKind::InvalidSource, &["limit of 250"]);

    let list = format!(r#"{{"{}": [{}]}}"#, &long[..68_000], ["1"; 34_000].join(","));
    let heap =
        allocation_counter::measure(|| drop(empty().config_text("a.json", &list).build().unwrap()));
    assert!(heap.bytes_max < 30 << 20, "{heap:?}");
    let copies: String = (0..40).map(|n| format!("app.k{n}=${{long}}\n")).collect();
    let copied = bound::<serde_json::Value>(
        empty().property("long", long).config_text("a.properties", copies),
    );
    fails(copied, ErrorKind::UnresolvedPlaceholder, &["32 MiB", "limit"]);
}

#[test]
fn a_named_file_must_be_there_and_of_a_known_kind() {
    let error = fails(
        empty().config_file("no.toml").config_dir("no-dir").config_file("a.ini").build(),
        ErrorKind::InvalidSource,
        &["no.toml", "no-dir", ".properties"],
    );
    assert_eq!(error.problems().len(), 3);
}

#[test]
fn limits_are_enforced() {
    let deep = format!("{}{}", "[".repeat(5_000), "]".repeat(5_000));
    for (name, text) in [
        ("a.json", format!("{{\"a\": {deep}}}")),
        ("a.yaml", format!("a: {deep}")),
        ("a.toml", format!("a = {deep}")),
    ] {
        fails(read(name, text), ErrorKind::InvalidSource, &[name]);
    }
    let laughs = (1..40).fold("l0: &l0 [a]\n".to_owned(), |text, i| {
        format!("{text}l{i}: &l{i} [*l{0}, *l{0}]\n", i - 1)
    });
    fails(read("a.yaml", laughs), ErrorKind::InvalidSource, &["aliases", "limit"]);

    let folder = folder(&[("big.toml", "")]);
    std::fs::File::create(folder.path().join("big.toml")).unwrap().set_len(33 << 20).unwrap();
    fails(
        empty().config_file(folder.path().join("big.toml")).build(),
        ErrorKind::InvalidSource,
        &["32 MiB"],
    );
}

#[test]
fn later_files_and_profiles_win() {
    let folder = folder(&[
        (
            "application.yaml",
            "ioc.profiles.active: [eu]\na: base\nb: base\nc: base\nd: base\n---\ne: second\n",
        ),
        ("application.properties", "d=properties"),
        ("application-prod.toml", "a = 'prod'\nb = 'prod'"),
        ("application-eu.json", r#"{"a": "eu"}"#),
        ("application-dev.toml", "c = 'dev'"),
        ("application-loop.toml", "ioc.profiles.active = 'dev'"),
        ("local.toml", "b = 'local'"),
    ]);
    let base = || empty().config_dir(folder.path()).profile("prod");
    let resolved = |builder: ContextBuilder| {
        builder.build().unwrap().environment().resolve("${a} ${b} ${c} ${d} ${e}").unwrap()
    };
    assert_eq!(resolved(base()), "eu prod base properties second");
    assert_eq!(
        resolved(base().config_file(folder.path().join("local.toml")).env_vars([("C", "env")])),
        "eu local env properties second"
    );
    assert!(
        base()
            .build()
            .unwrap()
            .environment()
            .source_of("b")
            .unwrap()
            .ends_with("application-prod.toml:2")
    );
    fails(base().profile("loop").build(), ErrorKind::InvalidSource, &["application-loop.toml:1"]);
}

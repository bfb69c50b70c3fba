//! Sources, placeholders and conversion.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::time::Duration;

use crate::support::*;

fn environment(properties: &[(&str, &str)]) -> Environment {
    properties
        .iter()
        .fold(empty(), |builder, (key, value)| builder.property(key, value))
        .build()
        .unwrap()
        .environment()
        .clone()
}

fn convert<T: FromValue>(text: &str) -> Option<T> {
    environment(&[("it", text)]).get("it").ok().flatten()
}

#[test]
fn stronger_sources_win_and_are_remembered() {
    let builder = empty()
        .env_vars([("A", "3"), ("B", "3"), ("C", "3")])
        .args(["program", "--a=2", "--b=2", "--flag", "--", "--c=2"])
        .property("a", 1);
    let context = builder.build().unwrap();
    let environment = context.environment();
    assert_eq!(environment.resolve("${a}${b}${c} ${flag}").unwrap(), "123 true");
    assert_eq!(
        ["b", "c"].map(|key| environment.source_of(key).unwrap()),
        ["argument 3", "the environment variable C"]
    );
    assert_eq!(
        ApplicationContext::builder()
            .build()
            .unwrap()
            .environment()
            .get::<String>("cargo.pkg-name")
            .unwrap()
            .unwrap(),
        "ioc-tests"
    );
}

#[test]
fn keys_are_relaxed() {
    let variables = [
        ("APP_WEB_READ_TIMEOUT", "1"),
        ("APP_WEB_MAXSIZE", "2"),
        ("APP_HOSTS_0", "a"),
        ("APP_USERNAME", "x"),
        ("OTHER", "x"),
    ];
    let context = empty()
        .env_prefix("APP")
        .env_vars(variables)
        .property("db.first_name", "Kim")
        .build()
        .unwrap();
    let resolved = context.environment().resolve(
        "${web.readTimeout} ${web.max-size} ${hosts[0]} ${db.firstName} ${user.name:-} ${other:-}",
    );
    assert_eq!(resolved.unwrap(), "1 2 a Kim - -");
}

#[test]
fn a_word_of_dashes_alone_is_no_level_of_a_variable() {
    let builder = empty().env_vars([("A.-", "1"), ("B_Y", "2")]).property("b.-.x", 3);
    let context = builder.build().unwrap();
    let map = |key| context.environment().get::<BTreeMap<String, u8>>(key);
    assert_eq!(context.environment().get("a").unwrap(), Some(1));
    fails(map("a"), ErrorKind::Conversion, &["the environment variable A.-"]);
    assert_eq!(map("b.-").unwrap(), Some([("x".to_owned(), 3)].into()));
}

#[test]
fn a_variable_that_is_not_unicode_does_no_harm() {
    #[cfg(windows)]
    let broken = || <OsString as std::os::windows::ffi::OsStringExt>::from_wide(&[0xd800]);
    #[cfg(unix)]
    let broken = || <OsString as std::os::unix::ffi::OsStringExt>::from_vec(vec![0xff]);
    let context = empty()
        .env_vars([
            (broken(), "x".into()),
            ("B".into(), broken()),
            ("A".into(), OsString::from("1")),
        ])
        .build()
        .unwrap();
    assert_eq!(context.environment().resolve("${a}${b:-}").unwrap(), "1-");
}

#[test]
fn placeholders_nest_default_and_escape() {
    let environment = environment(&[
        ("a", "A"),
        ("which", "a"),
        ("empty", ""),
        ("x:y", "colon"),
        ("deep", "<${a}>"),
    ]);
    for (text, expected) in [
        ("${${which}}${a}", "AA"),
        ("${none:${a}} ${a:${none}} ${none:}|${empty:d}|", "A A ||"),
        ("${none:http://h:80} ${none:{x}}", "http://h:80 {x}"),
        (r"${x:y} ${x\:y}", "colon colon"),
        (r"C:\\${a} \\\${a} \\x", r"C:\A \${a} \\x"),
        (r"$ $$a \${a} ${a ${deep}", "$ $$a ${a} ${a <A>"),
    ] {
        assert_eq!(environment.resolve(text).unwrap(), expected);
    }
    fails(environment.resolve("${whcih}"), ErrorKind::UnresolvedPlaceholder, &["`which` is set"]);
}

#[test]
fn loops_and_bombs_are_errors() {
    fails(
        environment(&[("a", "${b}"), ("b", "${a:x}")]).resolve("${a}"),
        ErrorKind::UnresolvedPlaceholder,
        &["`a` → `b` → `a`"],
    );
    for seed in [String::new(), "x".repeat(1 << 16)] {
        let doubling = (1..60).fold(empty().property("k0", seed), |builder, i| {
            builder.property(format!("k{i}"), format!("${{k{0}}}${{k{0}}}", i - 1))
        });
        fails(
            doubling.build().unwrap().environment().resolve("${k59}"),
            ErrorKind::UnresolvedPlaceholder,
            &["limit"],
        );
    }
    let nested = format!("{}{}", "${".repeat(10_000), "}".repeat(10_000));
    fails(environment(&[]).resolve(&nested), ErrorKind::UnresolvedPlaceholder, &["limit"]);
    fails(empty().property("a.".repeat(100), 1).build(), ErrorKind::InvalidSource, &["nested"]);
}

#[test]
fn text_converts_as_in_spring() {
    assert_eq!(
        [" Yes ", "OFF", "1", "y", ""].map(convert),
        [Some(true), Some(false), Some(true), None, None]
    );
    assert_eq!(["1 000", "-0x1F", "#10", "010"].map(convert::<i32>), [1000, -31, 16, 10].map(Some));
    assert_eq!(["1_0", "1.0", "256", "0x-1", ""].map(convert::<u8>), [None; 5]);
    assert_eq!(["1e3", "2.5f", "1e99"].map(convert::<f32>), [Some(1e3), Some(2.5), None]);
    assert_eq!([" ", "ab"].map(convert), [Some(' '), None]);
    assert_eq!(
        ["30S", "250", "+2d", "PT1M30.5S", "P1DT1H"].map(convert),
        [30_000, 250, 172_800_000, 90_500, 90_000_000].map(|ms| Some(Duration::from_millis(ms)))
    );
    assert_eq!(
        ["1.5s", "1 s", "1h30m", "-1s", "PT", "99999999999999999999d"].map(convert::<Duration>),
        [None; 6]
    );
    assert_eq!(convert::<Vec<String>>("a, ,b").unwrap(), ["a", "", "b"]);
    assert_eq!(convert::<BTreeSet<u8>>(""), Some(BTreeSet::new()));
    assert_eq!(convert("a=1, b = 2"), Some(BTreeMap::from([('a', 1_u8), ('b', 2)])));
    assert_eq!(
        (convert::<Option<u8>>(""), convert::<Option<String>>("")),
        (Some(None), Some(Some(String::new())))
    );
}

#[test]
fn a_list_comes_whole_from_one_source() {
    let list = |builder: ContextBuilder| {
        builder.args(["--l[0]=1", "--l[1]=2"]).build().unwrap().environment().get::<Vec<u8>>("l")
    };
    assert_eq!(list(empty()).unwrap().unwrap(), [1, 2]);
    assert_eq!(list(empty().property("l[0]", 9)).unwrap().unwrap(), [9]);
    fails(list(empty().property("l[1]", 9)), ErrorKind::Conversion, &["no item 0"]);
    fails(list(empty().property("l", "1,x")), ErrorKind::Conversion, &["item 1 is `x`"]);
}

#[test]
fn a_map_merges_its_sources() {
    let builder = empty()
        .args(["--level.app=warn", "--level.app.db=debug", "--level.ssl-mode=off"])
        .env_vars([("LEVEL_SSL_MODE", "x"), ("LEVEL_ROOT", "info")]);
    let levels: BTreeMap<String, String> =
        builder.build().unwrap().environment().get("level").unwrap().unwrap();
    assert_eq!(
        format!("{levels:?}"),
        r#"{"app": "warn", "app.db": "debug", "root": "info", "ssl-mode": "off"}"#
    );
}

mod fields {
    use super::*;

    #[derive(Debug, PartialEq)]
    struct Colour(String);

    impl std::str::FromStr for Colour {
        type Err = String;

        fn from_str(text: &str) -> Result<Self, String> {
            text.strip_prefix('#').map(|hex| Self(hex.into())).ok_or(format!("{text} is no colour"))
        }
    }

    #[component]
    struct Theme {
        #[value("${colour:#fff}")]
        colour: Colour,
        #[value("${accent}")]
        accent: Option<Colour>,
        #[value("${palette:#1,#2}")]
        palette: Vec<Colour>,
    }

    #[test]
    fn fall_back_on_from_str() {
        let theme = here!().build().unwrap().get::<Theme>().unwrap();
        assert_eq!((&*theme.colour.0, &theme.accent, theme.palette.len()), ("fff", &None, 2));
        fails(
            here!().property("colour", "red").validate(),
            ErrorKind::Conversion,
            &["`Colour`", "red is no colour", "field `colour`"],
        );
        fails(
            here!().property("accent", "${typo}").validate(),
            ErrorKind::UnresolvedPlaceholder,
            &["`typo`"],
        );
    }

    #[test]
    fn secrets_stay_out_of_errors_and_debug_output() {
        let builder =
            || here!().property("api.token", "hunter2").env_vars([("DB_PASSWORD", "a${hunter2}")]);
        let definition = BeanDefinition::template()
            .with_property("password", "hunter2")
            .with_property("url", "${db.secret:hunter2}")
            .with_arg(0, "hunter2");
        for text in [
            format!("{:?}", builder().property("colour", "x${api.token}").validate().unwrap_err()),
            format!("{:?}", builder().property("colour", "${db.password}").validate().unwrap_err()),
            format!(
                "{:?}",
                builder().property("colour", "${my.key:hunter2}").validate().unwrap_err()
            ),
            format!("{:?} {:?}", builder(), builder().build().unwrap().environment()),
            format!("{definition} {definition:?}"),
        ] {
            assert!(!text.contains("hunter2"), "{text}");
        }
    }
}

//! Documents, groups and imports.

use crate::support::*;

fn in_folder(files: &[(&str, &str)], work: impl FnOnce(&dyn Fn() -> ContextBuilder)) {
    let folder = folder(files);
    work(&|| empty().config_dir(folder.path()));
}

fn active(builder: ContextBuilder) -> String {
    builder.build().unwrap().environment().active_profiles().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_document_applies_under_its_profiles_alone() {
    for (name, text) in [
        ("a.yml", "v: base\n---\nspring.config.activate.on-profile: [qa, prod & !eu]\nv: live\n"),
        (
            "a.yml",
            "v: base\n---\nioc: {config: {activate: {onProfile: 'qa, prod & !eu'}}}\nv: live\n",
        ),
        ("a.properties", "v=base\n#---\nv=live\nspring.config.activate.on-profile=qa,prod & !eu\n"),
        (
            "a.properties",
            "v=base\r\n# Production\r\n!--- \r\nioc.config.activate.on-profile=qa | (prod & !eu)\r\nv=live",
        ),
        ("a.properties", "v=base\n# -----\nioc.config.activate.on-profile=qa,prod & !eu\nv=live"),
    ] {
        let value = |profiles| {
            resolved(
                empty().config_text(name, text).property("ioc.profiles.active", profiles),
                "${v}",
            )
        };
        assert_eq!(
            ["", "dev", "prod", "prod,eu", "qa"].map(value),
            ["base", "base", "live", "base", "live"],
            "{text}"
        );
    }
    let toml =
        || empty().config_text("a.toml", "ioc.config.activate.on-profile = 'default'\nv = 1");
    assert_eq!([resolved(toml(), "${v:-}"), resolved(toml().profile("dev"), "${v:-}")], ["1", "-"]);
    assert_eq!(
        resolved(empty().config_text("a.properties", "l[0]=a\n#---\nl[1]=b"), "${l}"),
        "a,b"
    );
}

#[test]
fn a_condition_that_is_not_understood_is_refused() {
    for (text, mention) in [
        ("spring.config.activate.on-cloud-platform: kubernetes", "on-cloud-platform"),
        ("ioc.config.activate.on-profiles: prod", "on-profiles"),
        ("ioc.config.activate: prod", "ioc.config.activate"),
        ("spring.config.on-profile: prod", "config.on-profile"),
        ("spring.profiles: prod", "spring.profiles"),
        ("ioc.config.activate.on-profile: a &", "a &"),
        ("ioc.config.activate.on-profile:", "names no profile"),
    ] {
        fails(
            yaml(&[&format!("a: 1\n---\n{text}")], &[]).build(),
            ErrorKind::InvalidSource,
            &[mention, "1.yaml:3"],
        );
    }
    fails(
        empty().args(["--ioc.config.activate.on-profile=a"]).build(),
        ErrorKind::InvalidSource,
        &["only in a file"],
    );
}

#[test]
fn profiles_come_from_code_includes_the_active_list_and_groups() {
    let file = "spring.profiles: {active: prod, include: [log], group: {prod: [db, eu], db: [pool, prod]}}";
    assert_eq!(active(yaml(&[file], &[]).profile("first")), "first log prod db pool eu");
    assert_eq!(
        active(yaml(&[file], &[("SPRING_PROFILES_ACTIVE", "dev"), ("IOC_PROFILES_INCLUDE", "x")])),
        "x log dev"
    );
    assert_eq!(active(yaml(&[file, "ioc.profiles.group.prod: us"], &[])), "log prod us");
    assert_eq!(active(yaml(&["spring.profiles.active: ${STAGE:dev}"], &[("STAGE", "qa")])), "qa");
    let overruled = yaml(&["ioc.profiles.active: dev"], &[("SPRING_PROFILES_ACTIVE", "prod")]);
    warns(overruled, &["SPRING_PROFILES_ACTIVE", "gives way", "1.yaml:1"]);
    fails(
        yaml(&["spring.profiles.group.a: b&c"], &[]).profile("a").build(),
        ErrorKind::InvalidSource,
        &["`b&c`", "1.yaml:1"],
    );
}

#[test]
fn the_default_profiles_stand_in_while_none_is_active() {
    let files = [
        ("application.yml", "ioc.profiles: {default: local, group.local: fake}"),
        ("application-fake.yml", "v: 1"),
    ];
    in_folder(&files, |builder| {
        let context = builder().build().unwrap();
        assert_eq!(context.environment().active_profiles().count(), 0);
        assert!(context.environment().accepts_profiles("local & fake & !default").unwrap());
        assert_eq!(
            [resolved(builder(), "${v:-}"), resolved(builder().profile("prod"), "${v:-}")],
            ["1", "-"]
        );
    });
}

#[test]
fn what_a_profile_switches_on_cannot_choose_profiles() {
    for key in ["active", "include", "default", "group.a"] {
        let text = format!("---\nioc.config.activate.on-profile: prod\nspring.profiles.{key}: x");
        fails(
            yaml(&[&text], &[]).profile("prod").build(),
            ErrorKind::InvalidSource,
            &["spring.profiles.", "1.yaml:3"],
        );
        warns(yaml(&[&text], &[]), &["1.yaml:3"]);
    }
    let files = [
        ("application-prod.yml", "ioc.config.import: more.yml"),
        ("more.yml", "ioc.profiles.include: x"),
    ];
    in_folder(&files, |builder| {
        _ = fails(builder().profile("prod").build(), ErrorKind::InvalidSource, &["more.yml:1"])
    });
}

#[test]
fn imports_override_their_document_in_order() {
    let base = "ioc.config.import: [one.toml, 'file:${dir}/', 'optional:no.yml', 'optional:vault://x', 'configtree:tree/*/']
dir: sub\na: base\nb: base\nc: base\nd: base\n---\nd: second\n---
ioc.config: {activate.on-profile: never, import: missing.yml}";
    let files = [
        ("application.yml", base),
        ("one.toml", "a = 'one'\nb = 'one'\nd = 'one'\nspring.profiles.active = 'eu'"),
        ("one-eu.toml", "e = 'eu'"),
        (
            "sub/application.properties",
            "b=sub\nspring.config.import=plain[.yaml],classpath:/top.json",
        ),
        ("sub/plain", "f: plain"),
        ("top.json", r#"{"g": "top"}"#),
        ("tree/first/h", "tree\n"),
    ];
    in_folder(&files, |builder| {
        assert_eq!(
            resolved(builder(), "${a} ${b} ${c} ${d} ${e} ${f} ${g} ${h}"),
            "one sub base second eu plain top tree"
        );
    });
    let folder = folder(&[("more.yml", "v: more")]);
    let import = format!("--spring.config.import={}", folder.path().join("more.yml").display());
    assert_eq!(resolved(yaml(&["v: base"], &[]).args([import]), "${v}"), "more");
    assert_eq!(
        resolved(yaml(&["v: first", "v: second\nioc.config.import: 1.yaml"], &[]), "${v}"),
        "first"
    );
}

#[test]
fn an_import_that_cannot_be_followed_is_a_fault_at_its_line() {
    for (import, mention) in [
        ("gone.yml", "gone.yml"),
        ("gone/", "gone"),
        ("configtree:gone", "gone"),
        ("vault://secrets", "`vault:`"),
        ("optional:broken.toml", "broken.toml:1"),
        ("'*.yml'", "`*`"),
        ("${nowhere}", "`nowhere`"),
    ] {
        let text = format!("a: 1\nioc.config.import: {import}");
        in_folder(&[("application.yml", &text), ("broken.toml", "=")], |builder| {
            let error = builder().build().unwrap_err();
            assert!(
                error.to_string().contains(mention)
                    && error.to_string().contains("application.yml:2"),
                "{error}"
            );
            assert_eq!(error.problems().len(), 1, "{error}");
        });
    }
    let files = [
        ("application.yml", "ioc.config.import: a/b.yml"),
        ("a/b.yml", "ioc.config.import: ../application.yml"),
    ];
    in_folder(&files, |builder| {
        _ = fails(builder().build(), ErrorKind::InvalidSource, &["import loop", "b.yml:1"])
    });
    warns(
        empty().args(["--spring.config.location=x"]),
        &["spring.config.location", "ioc.config.import"],
    );
}

#[test]
fn imports_that_multiply_are_refused() {
    let files: Vec<_> = (0..40)
        .map(|n| (format!("{n}.yml"), format!("ioc.config.import: [{0}.yml, {0}.yml]", n + 1)))
        .chain([("40.yml".into(), String::new())])
        .collect();
    let folder = folder(&files.iter().map(|(name, text)| (&**name, text)).collect::<Vec<_>>());
    let error = fails(
        empty().config_file(folder.path().join("0.yml")).build(),
        ErrorKind::InvalidSource,
        &["limit of 250"],
    );
    assert_eq!(error.problems().len(), 1);
}

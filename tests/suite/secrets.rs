//! No message shows a secret.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use crate::support::*;

#[track_caller]
fn is_discreet<T: std::fmt::Debug>(result: ioc_core::Result<T>) {
    let error = result.unwrap_err();
    let causes =
        std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
    causes.for_each(|cause| assert!(!cause.to_string().contains("made"), "{error}"));
}

#[test]
fn a_secret_is_known_by_its_name_or_by_its_form() {
    for (key, text) in [
        ("app.pwd", "made-up"),
        ("app.dbPass", "made-up"),
        ("app.PASS", "made-up"),
        ("app.url", "postgres://kim:made-up@db/shop"),
        ("app.url", "jdbc:sql://db?user=kim&password=made-up"),
        ("app.url", "Server=db;Pwd=made-up"),
        ("app.url", "${none:redis://:made-up@db}"),
    ] {
        let context = empty().property(key, text).build().unwrap();
        is_discreet(context.environment().get::<u8>(key));
        is_discreet(context.environment().get::<Vec<SocketAddr>>(key));
        is_discreet(context.environment().get::<BTreeMap<String, u8>>("app"));
        is_discreet(context.environment().bind::<BTreeMap<String, SocketAddr>>("app"));
        let definition = BeanDefinition::template().with_property(key, text);
        assert!(!format!("{definition}").contains("made"), "{definition}");
    }
    for key in ["app.bypass", "app.passengers"] {
        fails(
            empty().property(key, "many").build().unwrap().environment().get::<u8>(key),
            ErrorKind::Conversion,
            &["`many`"],
        );
    }
}

#[test]
fn a_part_of_a_secret_is_hidden_too() {
    #[derive(Debug, serde::Deserialize)]
    struct Login {
        pass: Vec<u8>,
    }
    is_discreet(bound::<Login>(empty().property("app.pass", "1,made-up")));
    is_discreet(bound::<Vec<u8>>(empty().property("app", "kim:a,made,b@db")));
    is_discreet(yaml(&["password: !made-up"], &[]).build());
    is_discreet(
        empty().config_text("a.yaml", "ioc.config.import: vault://kim:made-up@host").build(),
    );
}

#[injectable(class = "Account")]
struct Account {
    #[value]
    password: String,
}

#[test]
fn a_password_in_xml_is_never_quoted() {
    let start = |property: &str| {
        let folder = folder(&[(
            "a.xml",
            format!(
                "<beans><bean class='Account'><property name='password' {property}</bean></beans>"
            ),
        )]);
        empty().xml_file(folder.path().join("a.xml")).build()
    };
    for property in
        ["value='ab${made}'/>", "value='ab&made;'/>", "><value>ab<made>c</value></property>"]
    {
        is_discreet(start(property));
    }
    fails(start("value='${db.login}'/>"), ErrorKind::UnresolvedPlaceholder, &["`db.login`"]);
}

//! Settings that are valid as they are written, and were meant otherwise.

#![allow(dead_code, reason = "the values are only planned")]

use crate::support::*;

mod flags {
    use super::*;

    #[component]
    struct Job {
        #[value("${name:}")]
        name: String,
        #[value("${port:1}")]
        port: u16,
        #[value("${verbose:false}")]
        verbose: bool,
    }

    #[configuration_properties("db")]
    #[derive(serde::Deserialize)]
    struct Db {
        password: Option<String>,
        log: Option<bool>,
    }

    #[test]
    fn a_value_after_a_space() {
        for key in ["name", "db.password", "ioc.profiles.active"] {
            let builder = || here!().args(["app", &format!("--{key}"), "hunter2"]);
            warns(builder(), &["argument 2", &format!("write `--{key}=VALUE`")]);
            assert!(!builder().strict(true).build().unwrap_err().to_string().contains("hunter2"));
        }
        fails(here!().args(["--port", "80"]).build(), ErrorKind::Conversion, &["`--port=VALUE`"]);
    }

    #[test]
    fn a_flag_before_an_operand_is_ordinary() {
        is_clean(here!().args(["--verbose", "a.txt", "--db.log", "b.txt", "--not-ours", "c.txt"]));
        is_clean(here!().args(["--name", "--verbose", "--db.password=x", "a.txt"]));
        is_clean(here!().args(["--name", "a.txt", "--name=true"]));
    }
}

mod own_keys {
    use super::*;

    #[ioc_core::axum::get_mapping("/")]
    async fn home() {}

    #[injectable]
    struct Pool(#[value("${server.ports}")] Vec<u16>);

    #[test]
    fn one_letter_off() {
        for (written, meant) in [
            ("ioc.profile.active", "ioc.profiles.active"),
            ("spring.profile.active", "spring.profiles.active"),
            ("ioc.config.imports", "ioc.config.import"),
            ("ioc.shutdown.timout", "ioc.shutdown.timeout"),
            ("ioc.helth.path", "ioc.health.path"),
            ("server.prot", "server.port"),
            ("server.headers_timeout", "server.header-timeout"),
        ] {
            let builder = here!().config_text("a.yaml", format!("\n{written}: 1"));
            warns(builder, &[&format!("reads `{written}`"), &format!("`{meant}`?"), "a.yaml:2"]);
        }
    }

    #[test]
    fn but_not_a_key_of_the_applications_own() {
        is_clean(here!().property("server.host", "a").env_vars([("SERVER_PORTS", "1")]));
        is_clean(here!().property("server.ports", "1,2").register::<Pool>());
        is_clean(empty().property("server.ports", "1,2"));
    }
}

mod plain_text {
    use super::*;

    #[component]
    struct Names(
        #[value("app.name")] String,
        #[value("#{app.name}")] String,
        #[value("{app.name}")] String,
        #[value("name")] String,
        #[value("example.com")] String,
    );

    #[test]
    fn that_names_a_key_which_is_set() {
        is_clean(here!().property("name", "a"));
        let error = here!().property("app.name", "a").strict(true).build().unwrap_err();
        assert_eq!(error.to_string().matches("write `${app.name}`").count(), 3);
    }
}

#[test]
fn a_file_that_the_builder_was_never_given() {
    let missing = |builder: ContextBuilder| {
        builder.build().unwrap().environment().resolve("${a}").unwrap_err().to_string()
    };
    assert!(missing(empty()).contains("`config_dir(..)`"));
    assert!(!missing(yaml(&["other: 1"], &[])).contains("`config_dir(..)`"));
}

//! Whole reports, as a person reads them. `UPDATE_EXPECT=1 cargo test` records them anew.

use crate::support::*;

/// Compares with the recorded text, in which line numbers are masked.
#[track_caller]
pub(crate) fn snapshot(name: &str, text: impl std::fmt::Display) {
    let text = text.to_string();
    let mut parts = text.split(".rs:");
    let first = parts.next().unwrap().to_owned();
    let masked = parts.fold(first, |masked, part| {
        masked + ".rs:LINE" + part.trim_start_matches(|c: char| c.is_ascii_digit())
    });
    expect_test::expect_file![format!("{}/reports/{name}.txt", env!("CARGO_MANIFEST_DIR"))]
        .assert_eq(&format!("{}\n", masked.trim_end()));
}

mod wiring {
    use super::*;

    trait Mailer: Send + Sync {}
    trait Cache: Send + Sync {}
    trait Clock: Send + Sync {}

    #[component]
    #[profile("prod")]
    struct SmtpMailer;
    #[component]
    impl Mailer for SmtpMailer {}

    #[service]
    struct OrderService {
        mailer: Arc<dyn Mailer>,
        cache: Arc<dyn Cache>,
        clock: Lazy<dyn Clock>,
    }

    const MAILER_LINE: u32 = line!() - 5;

    #[bean]
    #[depends_on("ledgr")]
    fn newsletter(_mailer: &dyn Mailer) -> u8 {
        panic!("no constructor runs")
    }

    #[component]
    struct Ledger {
        audit: Arc<Audit>,
        journal: Arc<Journal>,
    }

    #[component]
    struct Audit {
        ledger: Arc<Ledger>,
    }

    #[component]
    struct Journal(Arc<Ledger>);

    #[component(provides(dyn Cache))]
    struct Memory;
    impl Cache for Memory {}

    #[component(provides(dyn Cache))]
    struct Disk;
    impl Cache for Disk {}

    #[test]
    fn every_root_cause_once() {
        let error = here!().profile("dev").build().unwrap_err();
        assert_eq!(format!("{error:?}"), error.to_string());
        let first = &error.problems()[0];
        assert_eq!(
            (first.bean_name(), first.location().map(|at| at.line())),
            (Some("order_service"), Some(MAILER_LINE))
        );
        snapshot("wiring", error);
    }
}

mod settings_and_scopes {
    use super::*;

    #[component]
    struct Server {
        #[value("${server.port}")]
        port: u16,
        #[value("${server.timeout}")]
        timeout: std::time::Duration,
        #[value("${server.password}")]
        pin: u32,
        renderer: Provider<Renderer>,
    }

    #[component]
    #[scope(prototype)]
    struct Renderer(Arc<Session>);

    #[component]
    #[scope(request)]
    struct Session;

    #[component]
    #[scope("requets")]
    struct Basket;

    #[component("server")]
    struct Impostor;

    #[component]
    struct Admin(Arc<Impostor>);

    #[test]
    fn are_reported_with_the_wiring() {
        let builder = here!()
            .env_vars([("SERVER_PORT", "eighty")])
            .args(["--server.timeot=3s"])
            .property("server.password", "hunter2");
        snapshot("settings_and_scopes", builder.validate().unwrap_err());
    }
}

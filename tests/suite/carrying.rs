//! Annotations of one's own that carry others.

use crate::support::*;

#[derive(Annotation)]
#[annotation(carries(service, scope("prototype"), order(5), qualifier("job")))]
struct Job {
    #[annotation(alias_for = name)]
    name: &'static str,
    #[annotation(alias_for = scope)]
    scope: Option<&'static str>,
}

const JOB: Job = Job { name: "", scope: None };

#[derive(Annotation)]
#[annotation(meta(JOB), carries(order(1), profile("night")))]
struct Nightly(#[annotation(alias_for = profile)] &'static [&'static str]);

mod precedence {
    use super::*;

    #[annotate(JOB)]
    struct Plain;

    #[annotate(Job { name: "aliased", scope: Some("request") })]
    struct Renamed;

    #[service("own")]
    #[annotate(Job { name: "lost", scope: Some("request") })]
    struct Outspoken;

    #[service]
    #[scope(singleton)]
    impl Outspoken {}

    #[annotate(Nightly(&[]))]
    struct Sweep;

    #[annotate(Nightly(&["dusk", "dawn"]))]
    struct Twilight;

    #[bean]
    #[annotate(Job { name: "number", ..JOB })]
    fn function() -> u8 {
        1
    }

    #[test]
    fn the_item_beats_an_alias_which_beats_carries_which_beats_meta() {
        let context = here!().profile("night").strict(true).build().unwrap();
        let summary = |name| {
            let definition = context.bean_definition(name).unwrap();
            assert!(definition.qualifiers().eq(["job"]));
            format!("{name} {} {}", definition.scope(), definition.order().unwrap())
        };
        assert_eq!(
            Vec::from_iter(context.bean_names_annotated("component").map(summary)),
            [
                "plain prototype 5",
                "aliased request 5",
                "own singleton 5",
                "sweep prototype 1",
                "number prototype 5"
            ]
        );
        let at_dawn = here!().profile("dawn").build().unwrap();
        assert!(at_dawn.contains_bean("twilight") && !at_dawn.contains_bean("sweep"));
    }
}

mod rivals {
    use super::*;

    #[derive(Annotation)]
    #[annotation(meta(PerRequest), carries(scope(request)))]
    struct PerRequest;

    #[component]
    #[annotate(JOB, PerRequest)]
    struct Torn;

    #[test]
    fn of_one_rank_are_a_fault() {
        fails(here!().build(), ErrorKind::InvalidDefinition, &["two scopes"]);
    }
}

mod points {
    use super::*;

    #[derive(Annotation)]
    struct Via(#[annotation(alias_for = qualifier)] &'static str);

    #[derive(Annotation)]
    #[annotation(carries(injectable))]
    struct Part;

    #[annotate(Part)]
    struct Unscanned;

    #[bean]
    #[annotate(Via("sms"))]
    fn short() -> u8 {
        1
    }

    #[bean]
    #[qualifier("${long.via:mail}")]
    fn long() -> u8 {
        2
    }

    #[component]
    struct Alerts(#[annotate(Via("sms"))] Arc<u8>, #[qualifier("${via}")] Arc<u8>);

    #[component]
    impl Alerts {
        #[autowired]
        #[annotate(Via("sms"))]
        fn set_urgent(&self, sender: &u8) {
            assert_eq!(*sender, 1);
        }
    }

    #[bean]
    fn digest(#[annotate(Via("mail"))] sender: &u8) -> u16 {
        (*sender).into()
    }

    #[test]
    fn qualifiers_may_be_carried_and_have_placeholders() {
        let context = here!().property("via", "mail").build().unwrap();
        let alerts = context.get::<Alerts>().unwrap();
        assert_eq!((*alerts.0, *alerts.1, *context.get::<u16>().unwrap()), (1, 2, 2));
        fails(context.get::<Unscanned>(), ErrorKind::NoSuchBean, &["injectable"]);
        fails(here!().build(), ErrorKind::UnresolvedPlaceholder, &["via", "`alerts`"]);
    }
}

mod traits {
    use super::*;

    trait Wiring: Send + Sync {
        fn port(&self) -> u16;
    }

    trait Defaults {
        type Size;
        fn size() -> Self::Size;
    }

    trait Local {}

    #[configuration(provides(dyn Local))]
    struct Production;

    impl Local for Production {}

    #[configuration]
    impl Wiring for Production {
        #[bean]
        fn port(&self) -> u16 {
            80
        }
    }

    #[configuration]
    impl Defaults for Production {
        type Size = u8;

        #[bean]
        #[lazy]
        fn size() -> Self::Size {
            8
        }
    }

    #[test]
    fn hold_beans_and_show_in_the_metadata() {
        let context = here!().build().unwrap();
        assert_eq!((*context.get::<u16>().unwrap(), *context.get::<u8>().unwrap()), (80, 8));
        let metadata = context.bean_definition("production").unwrap().metadata().unwrap();
        assert!(
            metadata.provides::<dyn Wiring>()
                && metadata.provides::<dyn Local>()
                && !metadata.provides::<u8>()
        );
        assert!(
            metadata
                .trait_names()
                .eq(["Local", "Wiring"].map(|name| format!("{}::{name}", module_path!())))
        );
    }
}

mod debugging {
    use super::*;

    #[component("db")]
    #[conditional_on_property("db.token", having_value = "hunter2", match_if_missing = true)]
    struct Db(#[value("${db.password:hunter2}")] String, #[value("${db.port:5432}")] u16);

    #[test]
    fn shows_the_attributes_but_no_secret() {
        let context = here!().build().unwrap();
        let db = context.get::<Db>().unwrap();
        let metadata = context.bean_definition("db").unwrap().metadata().unwrap();
        let shown = format!("{metadata:?} {:?}", Vec::from_iter(metadata.fields()));
        assert!(
            shown.contains(r#"#[component("db")]"#) && shown.contains(&db.1.to_string()),
            "{shown}"
        );
        assert!(!shown.contains(&db.0), "{shown}");
    }
}

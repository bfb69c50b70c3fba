//! Profiles and conditions.

use crate::support::*;

#[test]
fn profile_expressions() {
    let context = empty().profile("a").property("ioc.profiles.active", " b , a").build().unwrap();
    let environment = context.environment();
    assert!(environment.active_profiles().eq(["a", "b"]));
    for (expression, holds) in [
        ("a&b", true),
        ("!a | c", false),
        ("(a & c) | !(c | A)", true),
        ("!!a", true),
        ("default", false),
    ] {
        assert_eq!(environment.accepts_profiles(expression).unwrap(), holds, "{expression}");
    }
    for malformed in ["", "a & b | c", "(", "a)", "a &", "a (b)", "a, b", &"(".repeat(10_000)] {
        fails(environment.accepts_profiles(malformed), ErrorKind::InvalidDefinition, &[]);
    }
    assert!(empty().build().unwrap().environment().accepts_profiles("default").unwrap());
    fails(empty().profile("!a").build(), ErrorKind::InvalidSource, &["!a"]);
}

mod plain {
    use super::*;

    struct IsLazy;

    impl Condition for IsLazy {
        fn matches(context: &ConditionContext<'_>) -> bool {
            context.metadata().has_annotation("lazy") && !context.environment().contains("veto")
        }
    }

    #[component]
    #[conditional_on_property("metrics")]
    struct Metrics;

    #[component]
    #[conditional_on_property("cache", having_value = "Redis", match_if_missing = true)]
    struct Redis;

    #[component]
    #[lazy]
    #[conditional(IsLazy)]
    #[conditional_on_class("suite::conditions::plain::Redis")]
    #[conditional_on_missing_class("other::Redis")]
    struct Custom;

    #[configuration]
    #[profile("dev", "test")]
    #[import(Seed)]
    impl Fixtures {
        #[bean]
        fn sample() -> u8 {
            1
        }
    }

    struct Fixtures;

    #[injectable]
    struct Seed;

    #[test]
    fn decide_beans_configurations_and_their_imports() {
        assert_eq!(names(&here!().build().unwrap()), ["redis", "custom"]);
        assert_eq!(
            names(
                &here!()
                    .property("metrics", "off")
                    .property("cache", "REDIS")
                    .property("veto", 1)
                    .build()
                    .unwrap()
            ),
            ["metrics", "redis"]
        );
        let context = here!()
            .property("metrics", "False")
            .property("cache", "disk")
            .profile("test")
            .build()
            .unwrap();
        assert_eq!(names(&context), ["custom", "sample", "seed"]);
        fails(
            context.get::<Redis>(),
            ErrorKind::NoSuchBean,
            &["needs the property `cache` to be `Redis`"],
        );
        fails(
            here!().build().unwrap().get_named::<u8>("sample"),
            ErrorKind::NoSuchBean,
            &["needs profile `dev` or `test`; active: none"],
        );
    }
}

mod on_beans {
    use super::*;

    trait Mailer: Send + Sync {}

    macro_rules! defaults {
        ($($name:ident $($order:literal)?),+) => {$(
            #[injectable(provides(dyn Mailer))]
            #[conditional_on_missing_bean]
            $(#[order($order)])?
            struct $name;
            impl Mailer for $name {}
        )+};
    }

    defaults!(Console, File, Preferred 1);

    #[injectable]
    #[conditional_on_bean(dyn Mailer)]
    #[import(Template)]
    struct Newsletter(Arc<dyn Mailer>);

    #[injectable]
    struct Template;

    #[injectable]
    #[conditional_on_missing_bean(u8)]
    struct OwnDefaults;

    #[injectable]
    impl OwnDefaults {
        #[bean]
        fn number(&self) -> u8 {
            1
        }
    }

    #[injectable]
    #[conditional_on_bean(Egg)]
    struct Hen;

    #[injectable]
    #[conditional_on_bean(Hen)]
    struct Egg;

    #[injectable]
    #[conditional_on_missing_bean(Follower)]
    struct Contrarian;

    #[injectable]
    #[conditional_on_bean(Contrarian)]
    struct Follower;

    #[test]
    fn see_defaults_whatever_the_order() {
        let expected = ["console", "newsletter", "template"];
        for builder in [
            empty().register::<Console>().register::<Newsletter>(),
            empty().register::<Newsletter>().register::<Console>(),
        ] {
            let context = builder.build().unwrap();
            assert!(expected.iter().all(|name| context.contains_bean(name)));
        }
        assert!(names(&empty().register::<Newsletter>().build().unwrap()).is_empty());
    }

    #[test]
    fn a_default_stands_back_for_any_other_definition() {
        let context = empty()
            .register::<Console>()
            .instance::<dyn Mailer>("mine", Arc::new(File))
            .build()
            .unwrap();
        fails(context.get::<Console>(), ErrorKind::NoSuchBean, &["stands back for `mine`"]);
    }

    #[test]
    fn of_two_defaults_the_lower_order_wins() {
        let two = || empty().register::<Console>().register::<File>().register::<Newsletter>();
        let error =
            fails(two().build(), ErrorKind::NoUniqueBean, &["`console`", "`file`", "#[order]"]);
        assert_eq!(error.problems().len(), 1);
        assert_eq!(
            names(&two().register::<Preferred>().build().unwrap()),
            ["newsletter", "template", "preferred"]
        );
    }

    #[test]
    fn a_configuration_does_not_see_its_own_beans() {
        assert_eq!(*empty().register::<OwnDefaults>().build().unwrap().get::<u8>().unwrap(), 1);
        assert_eq!(
            names(
                &empty()
                    .register::<OwnDefaults>()
                    .instance("mine", Arc::new(2_u8))
                    .build()
                    .unwrap()
            ),
            ["mine"]
        );
    }

    #[test]
    fn mutual_needs_are_out_and_contradictions_are_errors() {
        assert!(names(&empty().register::<Hen>().register::<Egg>().build().unwrap()).is_empty());
        fails(
            empty().register::<Contrarian>().register::<Follower>().build(),
            ErrorKind::InvalidDefinition,
            &["contradict", "contrarian", "follower"],
        );
    }
}

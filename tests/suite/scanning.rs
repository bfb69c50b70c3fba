//! What a scan finds, in which order, and under which names.

use crate::support::*;

mod order {
    use super::*;

    mod web2 {
        #[ioc_core::component]
        pub(super) struct Second;
    }

    mod web {
        #[ioc_core::controller]
        struct Zebra;

        pub(super) mod old {
            #[ioc_core::component]
            pub(in super::super) struct Legacy;
        }

        #[ioc_core::bean(aliases("answer"))]
        fn aardvark() -> u8 {
            42
        }
    }

    #[component]
    struct HTTPClient;

    #[injectable]
    struct Extra;

    #[test]
    fn is_by_module_then_position_then_builder_call() {
        let context = empty()
            .instance("first", Arc::new(0_u16))
            .register::<Extra>()
            .scan_module(module_path!())
            .build()
            .unwrap();
        assert_eq!(
            names(&context),
            ["http_client", "zebra", "aardvark", "legacy", "second", "first", "extra"]
        );
        assert_eq!(*context.get_named::<u8>("answer").unwrap(), 42);
        let origins = ["zebra", "aardvark", "first", "extra"]
            .map(|name| context.bean_definition(name).unwrap().origin());
        assert_eq!(
            origins,
            [
                BeanOrigin::Scanned,
                BeanOrigin::BeanMethod,
                BeanOrigin::Programmatic,
                BeanOrigin::Registered
            ]
        );
    }

    #[test]
    fn modules_match_by_whole_segments() {
        let web = concat!(module_path!(), "::web");
        assert_eq!(
            names(&empty().scan_module(web).scan_module(web).build().unwrap()),
            ["zebra", "aardvark", "legacy"]
        );
        assert_eq!(names(&here!().exclude_module(web).build().unwrap()), ["http_client", "second"]);
        assert_eq!(
            names(&empty().scan_module_of::<web::old::Legacy>().build().unwrap()),
            ["legacy"]
        );
        fails(
            empty().scan_module(format!("{web}3")).build(),
            ErrorKind::InvalidDefinition,
            &["did you mean"],
        );
    }

    #[test]
    fn filters_explain_what_they_leave_out() {
        let context =
            here!().filter(|metadata| metadata.has_annotation("controller")).build().unwrap();
        assert_eq!(names(&context), ["zebra"]);
        fails(context.get::<HTTPClient>(), ErrorKind::NoSuchBean, &["a `filter` leaves it out"]);
        fails(context.get::<Extra>(), ErrorKind::NoSuchBean, &["#[injectable]"]);
    }
}

mod clashes {
    use super::*;

    mod users {
        #[ioc_core::service(aliases("people"))]
        pub(super) struct Service;
    }

    mod orders {
        #[ioc_core::service]
        pub(super) struct Service;
    }

    #[component("clock")]
    struct Scanned;

    #[injectable]
    struct Clocks;

    #[injectable]
    impl Clocks {
        #[bean]
        fn clock(&self) -> u8 {
            1
        }
    }

    #[test]
    fn default_names_give_way_to_full_paths() {
        let context = here!().build().unwrap();
        assert!(
            context.get_named::<orders::Service>(std::any::type_name::<orders::Service>()).is_ok()
        );
        assert!(context.get_named::<users::Service>("people").is_ok());
        fails(
            context.get_named::<users::Service>("service"),
            ErrorKind::NoSuchBean,
            &["orders::Service", "users::Service"],
        );
    }

    #[test]
    fn other_names_need_overriding() {
        let error =
            fails(here!().register::<Clocks>().build(), ErrorKind::DuplicateBean, &["`clock`"]);
        assert_eq!(error.to_string().matches(", at tests/suite/scanning.rs:").count(), 2);

        let overriding = || here!().allow_overriding(true);
        assert_eq!(
            *overriding().register::<Clocks>().build().unwrap().get_named::<u8>("clock").unwrap(),
            1
        );
        let context =
            overriding().instance("clock", Arc::new(2_u8)).register::<Clocks>().build().unwrap();
        assert_eq!((*context.get::<u8>().unwrap(), names(&context)[0]), (2, "clock"));
    }
}

mod split_types {
    use super::*;

    #[configuration]
    #[lazy]
    struct Settings;

    mod elsewhere {
        use super::*;

        #[configuration]
        #[primary]
        impl Settings {
            #[bean]
            fn inherits() -> u8 {
                1
            }

            #[bean]
            #[lazy(false)]
            fn opts_out() -> u16 {
                2
            }
        }
    }

    struct NoBean;

    #[injectable]
    #[primary]
    impl NoBean {}

    #[test]
    fn an_impl_adds_to_its_type() {
        let context = here!().build().unwrap();
        let flags =
            |name| context.bean_definition(name).map(|it| (it.is_lazy(), it.is_primary())).unwrap();
        assert_eq!(
            ["settings", "inherits", "opts_out"].map(flags),
            [(true, true), (true, false), (false, false)]
        );
        let only_the_impl =
            empty().scan_module(concat!(module_path!(), "::elsewhere")).build().unwrap();
        assert_eq!(names(&only_the_impl), ["inherits", "opts_out"]);
    }

    #[test]
    fn a_modifier_is_never_ignored() {
        fails(
            empty().register::<NoBean>().build(),
            ErrorKind::InvalidDefinition,
            &["NoBean", "describes a bean"],
        );
        fails(
            empty().register::<String>().build(),
            ErrorKind::InvalidDefinition,
            &["not annotated"],
        );
    }
}

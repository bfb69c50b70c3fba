//! What has no effect is a warning, at its line and with the fix.

#![allow(dead_code, reason = "what has no effect is never used")]

use crate::support::*;

#[test]
fn an_exclusion_that_matches_nothing() {
    warns(empty().exclude_module("suite::idel"), &["excludes nothing", "`suite::idle`", file!()]);
    is_clean(empty().exclude_module(module_path!()));
}

mod overruled {
    use super::*;

    #[component]
    struct Client(#[value("${port}")] u16);
    const LINE: u32 = line!() - 1;

    #[component]
    impl Client {
        #[autowired]
        fn new() -> Self {
            Self(0)
        }
    }

    #[test]
    fn a_mark_on_a_field_that_a_constructor_fills() {
        warns(
            here!(),
            &["`#[value]` on the field `0`", &format!("{}:{LINE}", file!()), "parameter"],
        );
    }
}

mod unclosed {
    use super::*;

    #[component]
    struct Texts(#[value("${a:1}:${port")] String, #[value(r"\${a} \${b")] String);

    #[test]
    fn a_placeholder_with_no_end() {
        warns(here!(), &["field `0`", "no `}`"]);
    }
}

mod behind_a_trait {
    use super::*;

    trait Db: Send + Sync {}

    #[injectable(provides(dyn Db))]
    struct Pool;
    impl Db for Pool {}

    #[injectable]
    impl Pool {
        #[pre_destroy]
        fn shut(&self) {}
    }

    struct Memory;
    impl Db for Memory {}

    #[bean]
    #[profile("prod")]
    fn pool() -> Arc<dyn Db> {
        Arc::new(Pool)
    }

    #[bean]
    fn memory() -> Arc<dyn Db> {
        Arc::new(Memory)
    }

    #[test]
    fn a_hook_of_a_type_that_is_returned_as_a_trait_object() {
        warns(here!().profile("prod"), &["`shut`", "never runs", "only as a `dyn"]);
        is_clean(here!());
        is_clean(here!().profile("prod").register::<Pool>().name_generator(|_| "own".into()));
    }
}

mod unbuilt {
    use super::*;

    struct Cache;

    #[component]
    impl Cache {
        #[event_listener]
        fn clear(&self, _: &u8) {}
    }

    #[test]
    fn a_listener_of_a_type_that_is_no_bean() {
        warns(here!(), &["`clear`", "no bean has that type"]);
        is_clean(here!().definition("cache", BeanDefinition::supplier(|| Ok(Cache))));
    }
}

mod lifetimes {
    use super::*;

    #[injectable]
    struct Work;

    #[injectable]
    impl Work {
        #[pre_destroy]
        fn shut(&self) {}

        #[event_listener]
        fn begin(&self, _: &ContextRefreshed) {}
    }

    #[test]
    fn a_hook_that_no_bean_of_its_type_lives_to_see() {
        let one =
            |scope| empty().definition("work", BeanDefinition::of::<Work>().with_scope(scope));
        warns(one("prototype"), &["`shut`", "is a prototype"]);
        warns(one("request"), &["`begin`", "lives in a scope"]);
        is_clean(one("prototype").definition("other", BeanDefinition::of::<Work>()));
    }
}

mod flags {
    use super::*;

    #[component]
    #[conditional_on_property("a", having_value = "true")]
    struct Exact;

    #[component]
    #[conditional_on_property("b")]
    struct Present;

    #[test]
    fn a_condition_that_reads_a_flag_unlike_a_bool() {
        for word in ["1", "yes", "ON"] {
            warns(here!().property("a", word), &["`a` fails", "write `true`"]);
        }
        warns(here!().property("b", "off"), &["`b` holds", "write `false`"]);
        is_clean(here!().property("a", "TRUE").property("b", "yes"));
        is_clean(here!().property("a", "off").property("b", "false"));
    }
}

mod calls {
    use super::*;

    #[bean]
    fn size() -> u8 {
        1
    }

    #[bean]
    fn double() -> u16 {
        u16::from(size()) * 2
    }

    #[bean]
    fn shadowed() -> u32 {
        [|| 1].iter().map(|size| size()).sum()
    }

    #[test]
    fn a_free_bean_that_calls_another() {
        warns(here!(), &["`double` calls", "`size: Arc<..>`"]);
    }
}

mod wrappers {
    use super::*;

    trait Repo: Send + Sync {}

    #[component(provides(dyn Repo))]
    struct Cached(Arc<dyn Repo>);
    impl Repo for Cached {}

    #[component(provides(dyn Repo))]
    struct Logged(Arc<dyn Repo>);
    impl Repo for Logged {}

    #[test]
    fn in_a_cycle_are_not_told_to_be_lazy() {
        let error =
            fails(here!().build(), ErrorKind::CircularDependency, &["mark each `#[decorator]`"]);
        assert!(!error.to_string().contains("Lazy"));
    }
}

mod unoffered {
    use axum::Router;
    use ioc_core::axum::RouterCustomizer;

    use super::*;

    #[injectable]
    struct Auth;
    const LINE: u32 = line!() - 1;

    mod elsewhere {
        use super::*;

        #[injectable]
        impl Auth {
            #[autowired]
            fn new() -> Self {
                Self
            }
        }

        struct BatchResult<const SIZE: usize>;
        const SIZE: usize = 1;

        #[bean]
        fn batch() -> BatchResult<SIZE> {
            BatchResult
        }
    }

    impl RouterCustomizer for Auth {
        fn customize(&self, router: Router) -> Router {
            router
        }
    }

    #[injectable]
    struct Layers(Arc<Auth>);

    #[injectable]
    impl RouterCustomizer for Layers {
        fn customize(&self, router: Router) -> Router {
            self.0.customize(router)
        }
    }

    struct Everything;

    #[bean]
    fn everything() -> Result<Arc<Everything>, BoxError> {
        Ok(Arc::new(Everything))
    }

    impl BeanPostProcessor for Everything {}

    impl BeanFactoryPostProcessor for Everything {
        fn post_process_factory(&self, _: &mut BeanDefinitionRegistry) -> Result<(), BoxError> {
            Ok(())
        }
    }

    impl BeanDefinitionRegistryPostProcessor for Everything {
        fn post_process_registry(&self, _: &mut BeanDefinitionRegistry) -> Result<(), BoxError> {
            Ok(())
        }
    }

    #[async_trait::async_trait]
    impl MethodInterceptor for Everything {
        fn applies_to(&self, _: &MethodMetadata, _: &BeanDefinition) -> bool {
            true
        }

        async fn invoke(&self, _: &mut Invocation<'_>) -> Result<(), BoxError> {
            Ok(())
        }
    }

    #[test]
    fn an_impl_that_only_the_container_would_call() {
        let place = format!("{}:{LINE}", file!());
        warns(
            empty().register::<Auth>(),
            &["`auth` is never called", "`dyn RouterCustomizer`", &place],
        );
        is_clean(empty().register::<Auth>().register::<Layers>());
        assert_eq!(here!().validate().unwrap().warnings().len(), 4);
    }
}

mod one_impl {
    use ioc_core::axum::get_mapping;

    use super::*;

    #[controller]
    struct Pages;

    #[controller]
    impl Pages {
        #[get_mapping("/")]
        async fn home(&self) {}
    }

    #[controller]
    #[profile("dev")]
    impl Pages {
        #[get_mapping("/debug")]
        async fn debug(&self) {}
    }

    #[test]
    fn a_condition_that_takes_the_other_impls_with_it() {
        for builder in [here!(), here!().profile("dev")] {
            warns(builder, &["covers the whole type", "and so the impl at"]);
        }
    }
}

mod pointers {
    use super::*;

    struct Placed;

    #[component]
    struct Kitchen;

    #[component]
    impl Kitchen {
        #[event_listener]
        fn cook(&self, _: &Placed) {}
    }

    #[test]
    fn an_event_behind_a_pointer_is_logged() {
        let context = here!().build().unwrap();
        let log = traced(|| {
            context.publish(Arc::new(Placed)).unwrap();
            context.publish(Box::new(Placed)).unwrap();
            context.publish(&Placed).unwrap();
            context.publish(Arc::new(0)).unwrap();
            context.publish("unheard").unwrap();
        });
        assert_eq!(log.matches("nobody hears").count(), 3, "{log}");
    }
}

//! The three kinds of post-processor, and factory beans.

use crate::support::*;

mod of_definitions {
    use super::*;

    #[injectable]
    struct Editor {
        name: BeanName,
        log: Arc<Log>,
        #[value(default)]
        adds: String,
        #[value(default)]
        helper: Option<Arc<u8>>,
    }

    #[injectable]
    impl Editor {
        #[post_construct]
        fn open(&self) {
            self.log.add(format!("new {}", self.name));
        }

        #[pre_destroy]
        fn shut(&self) {
            self.log.add(format!("shut {}", self.name));
        }
    }

    #[component]
    impl BeanDefinitionRegistryPostProcessor for Editor {
        fn post_process_registry(
            &self,
            registry: &mut BeanDefinitionRegistry,
        ) -> Result<(), BoxError> {
            self.log.add(format!("registry {}", self.name));
            if !self.adds.is_empty() {
                registry.register(&self.adds, editor().with_order(0))?;
            }
            Ok(())
        }
    }

    #[component]
    impl BeanFactoryPostProcessor for Editor {
        fn post_process_factory(&self, _: &mut BeanDefinitionRegistry) -> Result<(), BoxError> {
            self.log.add(format!("factory {}", self.name));
            Ok(())
        }
    }

    fn editor() -> BeanDefinition {
        BeanDefinition::of::<Editor>()
    }

    #[test]
    fn run_in_order_and_are_built_and_destroyed_once() {
        let (context, log) = started(
            empty()
                .definition("b", editor().with_property("adds", "c"))
                .definition("a", editor().with_order(1)),
        );
        assert_eq!(context.get_all::<Editor>().unwrap().len(), 3);
        assert_eq!(
            log.take().join(", "),
            "new a, registry a, new b, registry b, new c, registry c, factory c, factory a, factory b"
        );
        assert!(!traced(|| drop(context)).contains("WARN"));
        assert_eq!(log.take(), ["shut c", "shut b", "shut a"]);
        assert_eq!(Arc::strong_count(&log), 1);
    }

    #[test]
    fn run_in_validate_and_cannot_need_ordinary_beans() {
        let (builder, log) = logged(empty().definition("a", editor()));
        builder.validate().unwrap();
        assert_eq!(log.take(), ["new a", "registry a", "factory a", "shut a"]);

        let needy = empty()
            .definition("a", editor().with_property("helper", BeanValue::reference("n")))
            .definition("n", BeanDefinition::supplier(|| Ok(1_u8)));
        fails(
            logged(needy).0.validate(),
            ErrorKind::InvalidDefinition,
            &["needs `n`", "before there is a plan"],
        );
        fails(
            logged(empty().definition("a", editor().with_property("adds", "a"))).0.build(),
            ErrorKind::DuplicateBean,
            &["post-processor `a`"],
        );
        fails(
            started(empty()).0.register_bean_definition("a", editor()),
            ErrorKind::InvalidDefinition,
            &["running context"],
        );
    }
}

mod of_beans {
    use super::*;

    trait Voice: Send + Sync {
        fn say(&self) -> String;
    }

    struct Wrapped(Arc<dyn Voice>, BeanName);

    impl Voice for Wrapped {
        fn say(&self) -> String {
            format!("{}({})", self.1, self.0.say())
        }
    }

    #[component]
    struct Parrot(#[init] String);

    #[component]
    impl Parrot {
        #[post_construct]
        fn learn(&mut self) {
            self.0.push('!');
        }
    }

    #[component]
    impl Voice for Parrot {
        fn say(&self) -> String {
            self.0.clone()
        }
    }

    #[component("voices")]
    struct Voices;

    use ioc_core::FactoryBean as Makes;

    #[component(factory_bean)]
    impl Makes for Voices {
        type Object = dyn Voice;

        fn object(&self) -> Result<Arc<dyn Voice>, BoxError> {
            Ok(Arc::new(Parrot("made".into())))
        }
    }

    #[injectable]
    struct Wrapper(BeanName, Arc<Log>);

    #[component]
    impl BeanPostProcessor for Wrapper {
        fn before_initialization(&self, bean: &mut BeanInstance<'_>) -> Result<(), BoxError> {
            self.1.add(format!("{} sees {}", self.0, bean.name()));
            bean.downcast_mut::<Parrot>().into_iter().for_each(|parrot| parrot.0.push('.'));
            Ok(())
        }

        fn after_initialization(&self, bean: &mut BeanInstance<'_>) -> Result<(), BoxError> {
            let name = self.0.clone();
            bean.decorate::<dyn Voice>(|inner| Arc::new(Wrapped(inner, name)));
            Ok(())
        }
    }

    #[test]
    fn wrap_in_order_and_a_product_gets_only_the_last_step() {
        let wrapper = BeanDefinition::of::<Wrapper>;
        let (context, log) = started(
            here!()
                .definition("outer", wrapper().with_lazy(true))
                .definition("inner", wrapper().with_order(1)),
        );
        assert_eq!(
            context.get_named::<dyn Voice + Send + Sync>("parrot").unwrap().say(),
            "outer(inner(..!))"
        );
        assert_eq!(context.get::<Parrot>().unwrap().say(), "..!");
        assert_eq!(context.get_named::<dyn Voice>("voices").unwrap().say(), "outer(inner(made))");
        assert_eq!(
            log.take(),
            ["inner sees parrot", "outer sees parrot", "inner sees &voices", "outer sees &voices"]
        );
    }

    #[test]
    fn a_factory_bean_goes_by_an_ampersand() {
        let context = here!().alias("voices", "choir").build().unwrap();
        assert!(Arc::ptr_eq(
            &context.get_named::<Voices>("&&choir").unwrap(),
            &context.get::<Voices>().unwrap()
        ));
        assert!(Arc::ptr_eq(
            &context.get_named::<dyn Voice>("voices").unwrap(),
            &context.get_named::<dyn Voice>("choir").unwrap()
        ));
        fails(
            context.get_named::<Parrot>("&parrot"),
            ErrorKind::TypeMismatch,
            &["no `FactoryBean`"],
        );
        fails(context.get_named::<Voices>("voices"), ErrorKind::TypeMismatch, &["`&voices`"]);
    }
}

mod of_a_beans_own_type {
    use super::*;

    #[component]
    struct Lamp(#[value("original")] String, Arc<Log>);

    #[component]
    impl Lamp {
        #[pre_destroy]
        fn switch_off(&self) {
            self.1.add(&self.0);
        }
    }

    #[component]
    struct Swapper;

    #[component]
    impl BeanPostProcessor for Swapper {
        fn after_initialization(&self, bean: &mut BeanInstance<'_>) -> Result<(), BoxError> {
            bean.decorate::<Lamp>(|lamp| Arc::new(Lamp("decorated".into(), Arc::clone(&lamp.1))));
            Ok(())
        }
    }

    #[test]
    fn leave_the_hooks_to_the_original() {
        let (context, log) = started(here!());
        assert_eq!(context.get::<Lamp>().unwrap().0, "decorated");
        context.close().unwrap();
        assert_eq!(log.take(), ["original"]);
    }
}

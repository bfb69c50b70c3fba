//! The forms of injection point, and the choice among candidates.

use crate::support::*;

trait Cache: Send + Sync {
    fn id(&self) -> &'static str;
}

struct Named(&'static str);

impl Cache for Named {
    fn id(&self) -> &'static str {
        self.0
    }
}

fn cache(id: &'static str) -> BeanDefinition {
    BeanDefinition::supplier_arc::<dyn Cache, _>(move || Ok(Arc::new(Named(id)) as _))
}

mod tie_breaks {
    use super::*;

    #[injectable]
    struct Pages {
        disk: Arc<dyn Cache>,
    }

    #[injectable]
    struct Hot(#[qualifier("fast")] Arc<dyn Cache>);

    #[injectable]
    struct Maybe(Option<Arc<dyn Cache>>);

    fn with<T: 'static>(
        memory: BeanDefinition,
        disk: BeanDefinition,
    ) -> ioc_core::Result<ApplicationContext> {
        empty().register::<T>().definition("memory", memory).definition("disk", disk).build()
    }

    fn chosen(memory: BeanDefinition, disk: BeanDefinition) -> &'static str {
        with::<Pages>(memory, disk).unwrap().get::<Pages>().unwrap().disk.id()
    }

    #[test]
    fn primary_then_not_fallback_then_name() {
        assert_eq!(chosen(cache("memory").with_primary(true), cache("disk")), "memory");
        assert_eq!(chosen(cache("memory"), cache("disk").with_fallback(true)), "memory");
        assert_eq!(chosen(cache("memory").with_order(-1), cache("disk")), "disk");
        assert_eq!(chosen(cache("memory"), cache("disk").with_autowire_candidate(false)), "memory");
    }

    #[test]
    fn two_primaries_are_not_settled_by_name() {
        let both =
            with::<Pages>(cache("memory").with_primary(true), cache("disk").with_primary(true));
        fails(both, ErrorKind::NoUniqueBean, &["primary", "`memory`", "`disk`"]);
    }

    #[test]
    fn a_qualifier_beats_primary_and_matches_aliases() {
        let context =
            with::<Hot>(cache("memory").with_qualifier("fast"), cache("disk").with_primary(true))
                .unwrap();
        assert_eq!(context.get::<Hot>().unwrap().0.id(), "memory");
        let context = empty()
            .register::<Hot>()
            .definition("disk", cache("disk"))
            .alias("disk", "fast")
            .build()
            .unwrap();
        assert_eq!(context.get::<Hot>().unwrap().0.id(), "disk");
        fails(
            with::<Hot>(cache("memory").with_qualifier("fats"), cache("disk")),
            ErrorKind::NoSuchBean,
            &["did you mean `fats`"],
        );
    }

    #[test]
    fn an_option_forgives_absence_only() {
        assert!(empty().register::<Maybe>().build().unwrap().get::<Maybe>().unwrap().0.is_none());
        fails(with::<Maybe>(cache("memory"), cache("disk")), ErrorKind::NoUniqueBean, &[]);
    }

    #[test]
    fn a_look_up_takes_a_non_candidate_as_a_last_resort() {
        let hidden =
            || empty().definition("hidden", cache("hidden").with_autowire_candidate(false));
        assert_eq!(hidden().build().unwrap().get::<dyn Cache>().unwrap().id(), "hidden");
        assert_eq!(
            hidden()
                .definition("open", cache("open"))
                .build()
                .unwrap()
                .get::<dyn Cache>()
                .unwrap()
                .id(),
            "open"
        );
        fails(
            hidden().register::<Pages>().build(),
            ErrorKind::NoSuchBean,
            &["no autowire candidate"],
        );
    }
}

mod collections {
    use std::collections::HashMap;

    use super::*;

    #[component]
    #[primary]
    struct Layered {
        layers: Vec<Arc<dyn Cache>>,
        #[qualifier("fast")]
        fast: HashMap<String, Arc<dyn Cache>>,
    }

    #[component]
    impl Cache for Layered {
        fn id(&self) -> &'static str {
            "layered"
        }
    }

    #[test]
    fn are_ordered_filtered_and_never_hold_their_owner() {
        let builder = here!()
            .definition("c", cache("c"))
            .definition("b", cache("b").with_order(2).with_qualifier("fast"));
        let context = builder
            .definition("a", cache("a").with_order(2).with_scope("prototype"))
            .alias("b", "bee")
            .build()
            .unwrap();
        let layered = context.get::<Layered>().unwrap();
        assert!(layered.layers.iter().map(|cache| cache.id()).eq(["b", "a", "c"]));
        assert!(layered.fast.keys().eq(["b"]));
        assert!(
            context
                .get_all::<dyn Cache>()
                .unwrap()
                .iter()
                .map(|cache| cache.id())
                .eq(["b", "a", "layered", "c"])
        );
        assert!(here!().build().unwrap().get::<Layered>().unwrap().layers.is_empty());
    }
}

mod wrapper {
    use super::*;

    #[component]
    #[primary]
    struct Counting(Arc<dyn Cache>);

    #[component]
    impl Cache for Counting {
        fn id(&self) -> &'static str {
            self.0.id()
        }
    }

    #[test]
    fn injects_the_trait_that_it_provides() {
        let context = here!().definition("disk", cache("disk")).build().unwrap();
        let (counting, as_trait) =
            (context.get::<Counting>().unwrap(), context.get::<dyn Cache>().unwrap());
        assert_eq!(as_trait.id(), "disk");
        assert!(std::ptr::addr_eq(Arc::as_ptr(&counting), Arc::as_ptr(&as_trait)));
        fails(here!().build(), ErrorKind::NoSuchBean, &["never its own candidate"]);
    }
}

mod functions {
    use super::*;

    type Fallible<T> = Result<T, String>;
    type SharedCache = Arc<dyn Cache>;

    #[bean]
    fn boxed() -> std::io::Result<Box<dyn Cache>> {
        Ok(Box::new(Named("boxed")))
    }

    #[bean]
    #[primary]
    fn aliased() -> Fallible<SharedCache> {
        Ok(Arc::new(Named("aliased")))
    }

    #[bean]
    fn port() -> u16 {
        80
    }

    enum Mode {
        Tuned { summary: String, spare: Option<&'static str> },
    }

    #[component]
    impl Mode {
        #[autowired]
        fn choose(
            cache: &dyn Cache,
            port: &u16,
            all: Vec<SharedCache>,
            maybe: &Option<Arc<u16>>,
            #[value("${x:y}")] text: &str,
            name: BeanName,
        ) -> Fallible<Self> {
            Ok(Self::Tuned {
                summary: format!(
                    "{} {port} {} {text} {name}",
                    cache.id(),
                    all.len() + maybe.iter().len()
                ),
                spare: None,
            })
        }

        #[autowired]
        #[qualifier("boxed")]
        fn set_spare(&mut self, cache: SharedCache) {
            let Self::Tuned { spare, .. } = self;
            *spare = Some(cache.id());
        }
    }

    #[test]
    fn take_references_and_return_aliases() {
        let context = here!().build().unwrap();
        let Mode::Tuned { summary, spare } = &*context.get::<Mode>().unwrap();
        assert_eq!((summary.as_str(), *spare), ("aliased 80 3 y mode", Some("boxed")));
        assert_eq!(context.get_named::<dyn Cache + Send + Sync>("boxed").unwrap().id(), "boxed");
        assert_eq!(port(), 80);
    }
}

mod handles {
    use super::*;

    #[component]
    struct Owner {
        part: Lazy<Part>,
        parts: Provider<Part>,
        context: ContextRef,
        environment: Arc<Environment>,
        log: Arc<Log>,
    }

    #[component]
    #[scope(prototype)]
    struct Part(Arc<Owner>);

    #[test]
    fn resolve_on_demand_and_leak_nothing() {
        let (context, log) = started(here!().property("a", 1));
        let owner = context.get::<Owner>().unwrap();
        assert!(Arc::ptr_eq(&owner.part.get().unwrap(), &owner.part.clone().get().unwrap()));
        assert!(!Arc::ptr_eq(&owner.parts.get().unwrap(), &owner.parts.get().unwrap()));
        assert!(Arc::ptr_eq(&owner.context.upgrade().unwrap().get::<Owner>().unwrap(), &owner));
        assert_eq!(owner.environment.get::<u8>("a").unwrap(), Some(1));
        fails(context.get_ref::<Part>(), ErrorKind::ScopeMismatch, &["prototype"]);

        drop(context);
        fails(owner.part.get(), ErrorKind::Closed, &["keep the context in a variable"]);
        fails(owner.context.upgrade(), ErrorKind::Closed, &[]);
        drop(owner);
        assert_eq!(Arc::strong_count(&log), 1);
    }
}

mod replacement {
    use super::*;

    #[component]
    #[qualifier("fast")]
    struct Redis {
        #[value("${redis.url}")]
        url: String,
    }

    #[component]
    impl Cache for Redis {
        fn id(&self) -> &'static str {
            "redis"
        }
    }

    #[component]
    struct Pages(#[qualifier("fast")] Arc<dyn Cache + Send + Sync>);

    #[injectable]
    struct Admin(Arc<Redis>);

    #[test]
    fn the_displaced_bean_matters_only_if_it_is_needed() {
        let faked = || here!().replace::<dyn Cache>(Arc::new(Named("fake")));
        let context = faked().build().unwrap();
        assert_eq!(context.get::<Pages>().unwrap().0.id(), "fake");
        assert_eq!(context.get_named::<dyn Cache>("redis").unwrap().id(), "fake");
        assert_eq!(context.get_all::<dyn Cache>().unwrap().len(), 1);
        assert!(context.graph().explain("redis").unwrap().contains("`replace` puts"));
        fails(
            faked().register::<Admin>().build(),
            ErrorKind::UnresolvedPlaceholder,
            &["redis.url"],
        );
        assert_eq!(
            faked()
                .register::<Admin>()
                .property("redis.url", "r")
                .build()
                .unwrap()
                .get::<Admin>()
                .unwrap()
                .0
                .url,
            "r"
        );
    }

    #[test]
    fn a_concrete_replacement_keeps_traits_and_qualifiers() {
        let fake = Arc::new(Redis { url: "fake".into() });
        let context = here!().replace(Arc::clone(&fake)).build().unwrap();
        assert!(std::ptr::addr_eq(
            Arc::as_ptr(&context.get::<Pages>().unwrap().0),
            Arc::as_ptr(&fake)
        ));
        fails(context.get::<Arc<Pages>>(), ErrorKind::NoSuchBean, &["with nothing around it"]);
        fails(empty().replace(fake).build(), ErrorKind::NoSuchBean, &["nothing to replace"]);
    }
}

//! `#[decorator]`.

use std::collections::BTreeMap;

use crate::support::*;

pub(crate) trait Repo: Send + Sync {
    fn path(&self) -> String;
}

/// Implements `Repo` for a bean at the core, or for one around its first field.
macro_rules! repo {
    ($ty:ident is $name:literal) => {
        #[component]
        impl Repo for $ty {
            fn path(&self) -> String {
                $name.to_owned()
            }
        }
    };
    ($ty:ident around $name:literal) => {
        #[component]
        impl Repo for $ty {
            fn path(&self) -> String {
                format!("{}({})", $name, self.0.path())
            }
        }
    };
}

struct Plain(&'static str);

impl Repo for Plain {
    fn path(&self) -> String {
        self.0.to_owned()
    }
}

fn plain(name: &'static str) -> BeanDefinition {
    BeanDefinition::supplier_arc::<dyn Repo, _>(move || Ok(Arc::new(Plain(name)) as _))
}

fn paths(repos: &[Arc<dyn Repo>]) -> Vec<String> {
    repos.iter().map(|repo| repo.path()).collect()
}

mod stacked {
    use super::*;

    #[component]
    #[conditional_on_missing_bean]
    struct Base;
    repo!(Base is "base");

    #[component]
    struct Cache;

    #[component]
    #[decorator]
    #[order(2)]
    struct Cached(Arc<dyn Repo>, Arc<Cache>);
    repo!(Cached around "cached");

    #[component]
    #[decorator]
    #[order(1)]
    struct Logged(Arc<dyn Repo + Send + Sync>);
    repo!(Logged around "logged");

    #[component]
    struct Shop {
        one: Arc<dyn Repo>,
        full: Arc<dyn Repo + Send + Sync>,
        optional: Option<Arc<dyn Repo>>,
        list: Vec<Arc<dyn Repo>>,
        map: BTreeMap<String, Arc<dyn Repo>>,
        lazy: Lazy<dyn Repo>,
        provider: Provider<dyn Repo>,
        #[qualifier("base")]
        named: Arc<dyn Repo>,
        own_type: Arc<Base>,
    }

    #[test]
    fn every_form_gets_the_one_wrapped_bean() {
        let context = here!().strict(true).build().unwrap();
        let shop = context.get::<Shop>().unwrap();
        assert_eq!(shop.one.path(), "logged(cached(base))");
        let forms = [
            Arc::clone(&shop.full) as _,
            shop.optional.clone().unwrap(),
            Arc::clone(&shop.list[0]),
            Arc::clone(&shop.map["base"]),
            shop.lazy.get().unwrap(),
            shop.provider.get().unwrap(),
            Arc::clone(&shop.named),
            context.get().unwrap(),
            context.get_named("base").unwrap(),
            context.get_all().unwrap().remove(0),
        ];
        assert!(forms.iter().all(|form: &Arc<dyn Repo>| Arc::ptr_eq(form, &shop.one)));
        assert_eq!((shop.list.len(), shop.own_type.path()), (1, "base".to_owned()));
    }

    #[test]
    fn a_decorator_is_no_candidate() {
        let context = here!().build().unwrap();
        fails(context.get::<Cached>(), ErrorKind::NoSuchBean, &["is a decorator"]);
        fails(
            context.get_named::<dyn Repo>("cached"),
            ErrorKind::InvalidDefinition,
            &["is a decorator"],
        );
        let without_a_base = empty().register::<Cached>().register::<Cache>();
        let user = BeanDefinition::supplier(|_: Arc<dyn Repo>| Ok(()));
        fails(
            without_a_base.definition("user", user).validate(),
            ErrorKind::NoSuchBean,
            &["`cached`", "is a decorator"],
        );
    }

    #[test]
    fn a_replacement_is_not_wrapped() {
        let context =
            here!().replace::<dyn Repo>(Arc::new(Plain("fake"))).strict(true).build().unwrap();
        assert_eq!(context.get::<Shop>().unwrap().one.path(), "fake");
        let context = here!().replace(Arc::new(Base)).strict(true).build().unwrap();
        assert_eq!(paths(&context.get::<Shop>().unwrap().list), ["base"]);
    }

    #[test]
    fn a_slice_keeps_the_decorators_of_its_beans() {
        let context = here!().only::<dyn Repo>().strict(true).build().unwrap();
        assert_eq!(names(&context), ["base", "cache", "cached", "logged"]);
        assert_eq!(context.get::<dyn Repo>().unwrap().path(), "logged(cached(base))");
        assert_eq!(names(&here!().only::<Cache>().strict(true).build().unwrap()), ["cache"]);
    }

    #[test]
    fn a_late_bean_is_wrapped_and_a_late_decorator_refused() {
        let context = empty().register::<Cached>().register::<Cache>().build().unwrap();
        context.register_bean_definition("late", plain("late")).unwrap();
        assert_eq!(context.get::<dyn Repo>().unwrap().path(), "cached(late)");
        let user = BeanDefinition::supplier(|repo: Arc<dyn Repo>| Ok(repo.path()));
        context.register_bean_definition("user", user).unwrap();
        assert_eq!(*context.get::<String>().unwrap(), "cached(late)");
        let refused = context.register_bean_definition("logged", BeanDefinition::of::<Logged>());
        fails(refused, ErrorKind::InvalidDefinition, &["a decorator cannot be added"]);
    }

    #[test]
    fn a_bean_that_is_only_the_twin_is_wrapped_too() {
        let builder = empty().register::<Logged>().definition("a", plain("a"));
        assert_eq!(builder.build().unwrap().get::<dyn Repo>().unwrap().path(), "logged(a)");
    }

    #[test]
    fn the_graph_shows_each_decorator_once() {
        let builder = empty().register::<Cached>().register::<Logged>().register::<Cache>();
        let user = BeanDefinition::supplier(|_: Vec<Arc<dyn Repo>>| Ok(()));
        let graph = builder
            .definition("a", plain("a"))
            .definition("b", plain("b"))
            .definition("user", user)
            .validate()
            .unwrap();
        assert!(graph.bean_names().eq(["cached", "logged", "cache", "a", "b", "user"]));
        assert!(graph.dependencies_of("user").eq(["a", "b"]));
        assert!(graph.dependencies_of("cached").eq(["a", "b", "cache"]));
        assert!(graph.to_string().contains("a: dyn Repo [in logged, in cached]"), "{graph}");
        assert!(graph.explain("a").unwrap().contains("wrapped by the decorator `cached`"));
        assert!(graph.explain("cached").unwrap().contains("field `0` ← `b`: it is wrapped"));
        let json: serde_json::Value = serde_json::from_str(&graph.to_json()).unwrap();
        assert_eq!(json["beans"][3]["wrappers"][1]["bean"], "cached");
    }

    #[test]
    fn a_missing_dependency_is_reported_once() {
        let builder =
            empty().register::<Cached>().definition("a", plain("a")).definition("b", plain("b"));
        let error = fails(builder.validate(), ErrorKind::NoSuchBean, &["Cache`"]);
        assert_eq!(
            error.to_string().matches("needed by `cached`, field `1`").count(),
            1,
            "{error}"
        );
    }
}

mod lifetimes {
    use super::*;

    struct Flush;

    #[component]
    #[decorator]
    struct Counted(Arc<dyn Repo>, Arc<Log>, BeanName);
    repo!(Counted around "counted");

    #[component]
    impl Counted {
        #[post_construct]
        fn open(&self) {
            self.1.add(format!("open {}", self.2));
        }

        #[event_listener]
        fn flush(&self, _: &Flush) {
            self.1.add(format!("flush {}", self.2));
        }

        #[pre_destroy]
        fn close(&self) {
            self.1.add(format!("close {}", self.2));
        }
    }

    #[test]
    fn each_bean_has_an_instance_that_lives_as_long() {
        let (context, log) = started(
            here!()
                .definition("eager", plain("a"))
                .definition("lazy", plain("b").with_lazy(true))
                .definition("scoped", plain("c").with_scope("request")),
        );
        assert_eq!(log.take(), ["open eager"]);
        let scope = context.enter_scope("request").unwrap();
        let [first, second] = [(); 2].map(|()| scope.get_named::<dyn Repo>("scoped").unwrap());
        assert!(Arc::ptr_eq(&first, &second));
        scope.close().unwrap();
        context.publish(Flush).unwrap();
        context.close().unwrap();
        let expected = [
            "open scoped",
            "close scoped",
            "flush eager",
            "open lazy",
            "flush lazy",
            "close lazy",
            "close eager",
        ];
        assert_eq!(log.take(), expected);
    }

    #[test]
    fn a_prototype_gets_a_new_one_each_time() {
        let (context, log) = started(here!().definition("new", plain("a").with_scope("prototype")));
        assert_eq!(paths(&[context.get().unwrap(), context.get().unwrap()]), ["counted(a)"; 2]);
        assert_eq!(log.take(), ["open new"; 2]);
    }
}

mod narrowed {
    use super::*;

    #[bean]
    #[decorator]
    fn slow(#[qualifier("${wrap:remote}")] inner: Arc<dyn Repo>) -> Arc<dyn Repo> {
        Arc::new(Plain(format!("slow({})", inner.path()).leak()))
    }

    fn three() -> ContextBuilder {
        here!()
            .definition("local", plain("a"))
            .definition("remote", plain("b"))
            .definition("far", plain("c").with_qualifier("remote"))
    }

    #[test]
    fn a_qualifier_picks_the_beans() {
        assert_eq!(
            paths(&three().build().unwrap().get_all().unwrap()),
            ["a", "slow(b)", "slow(c)"]
        );
    }

    #[test]
    fn one_that_wraps_nothing_is_a_warning() {
        warns(
            three().property("wrap", "remot"),
            &["`slow` wraps nothing", "did you mean `remote`?"],
        );
        warns(here!(), &["`slow` wraps nothing"]);
    }
}

mod faulty {
    use super::*;

    #[injectable]
    #[scope(request)]
    struct Caller;

    #[injectable]
    #[decorator]
    struct Audited(Arc<dyn Repo>, Arc<Caller>);
    repo!(Audited around "audited");

    #[injectable]
    struct Index(Arc<dyn Repo>);

    #[injectable]
    #[decorator]
    struct Indexed(Arc<dyn Repo>, Arc<Index>);
    repo!(Indexed around "indexed");

    #[injectable]
    #[decorator]
    struct Unoffered(Arc<dyn Repo>);

    #[injectable]
    #[decorator]
    struct Failover(Arc<dyn Repo>, Arc<dyn Repo>);
    repo!(Failover around "failover");

    #[injectable]
    #[decorator]
    #[primary]
    struct Marked(Arc<dyn Repo>);
    repo!(Marked around "marked");

    fn around_a() -> ContextBuilder {
        empty().definition("a", plain("a"))
    }

    #[test]
    fn its_scopes_and_cycles_are_checked() {
        let audited = |builder: ContextBuilder| builder.register::<Audited>().register::<Caller>();
        fails(
            audited(around_a()).validate(),
            ErrorKind::ScopeMismatch,
            &["`audited` (singleton) would outlive `caller`", "give `a` the scope `request`"],
        );
        is_clean(audited(empty().definition("a", plain("a").with_scope("request"))));
        fails(
            around_a().register::<Indexed>().register::<Index>().validate(),
            ErrorKind::CircularDependency,
            &["`index` → `indexed` → `index`"],
        );
    }

    #[test]
    fn it_wraps_exactly_one_bean() {
        fails(
            around_a().register::<Unoffered>().validate(),
            ErrorKind::InvalidDefinition,
            &["takes no trait that it provides"],
        );
        fails(
            around_a().register::<Failover>().validate(),
            ErrorKind::InvalidDefinition,
            &["more than one bean to wrap", "field `1`"],
        );
    }

    #[test]
    fn what_it_cannot_do_is_a_warning() {
        warns(around_a().register::<Marked>(), &["`#[primary]` has no effect"]);
        let builder = empty().register::<Indexed>().scope_value::<dyn Repo>("request");
        warns(builder, &["does not wrap the scope value"]);
    }
}

mod beside_a_post_processor {
    use super::*;

    #[component]
    #[decorator]
    struct Outer(Arc<dyn Repo>);
    repo!(Outer around "outer");

    #[component]
    struct Marker;

    #[component]
    impl BeanPostProcessor for Marker {
        fn after_initialization(&self, bean: &mut BeanInstance<'_>) -> Result<(), BoxError> {
            bean.decorate::<dyn Repo>(|inner| {
                Arc::new(Plain(format!("marked({})", inner.path()).leak()))
            });
            Ok(())
        }
    }

    #[test]
    fn a_bean_is_wrapped_once_by_each() {
        let context = here!().definition("a", plain("a")).build().unwrap();
        assert_eq!(context.get::<dyn Repo>().unwrap().path(), "outer(marked(a))");
    }
}

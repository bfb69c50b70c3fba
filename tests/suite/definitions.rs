//! Definitions as data: the registry, inheritance, values, factories, and a running context.

use std::collections::BTreeMap;

use crate::support::*;

#[injectable(class = "com.example.Team")]
#[derive(Debug)]
pub(crate) struct Team {
    #[value]
    pub(crate) name: String,
    #[value(default)]
    pub(crate) size: u8,
    #[value(default)]
    pub(crate) tags: Vec<String>,
    #[value(default)]
    pub(crate) scores: BTreeMap<String, u8>,
    #[value(default)]
    pub(crate) rival: Option<Arc<Team>>,
    #[value(default)]
    pub(crate) juniors: Vec<Arc<Team>>,
    #[value(default)]
    pub(crate) by_city: BTreeMap<String, Arc<Team>>,
    #[init]
    pub(crate) motto: String,
    log: Option<Arc<Log>>,
}

#[injectable]
impl Team {
    #[autowired]
    fn set_motto(&mut self, #[value(default)] text: String) {
        self.motto = text;
    }

    #[callable]
    fn founded(#[value] name: String, #[value] size: u8, log: Option<Arc<Log>>) -> Self {
        let (tags, scores, rival, juniors, by_city, motto) = Default::default();
        Self { name, size, tags, scores, rival, juniors, by_city, motto, log }
    }

    #[callable]
    fn reserves(&self) -> Self {
        Self::founded(format!("{} II", self.name), self.size, None)
    }

    #[callable]
    fn warm_up(&mut self) {
        self.size += 1;
    }

    #[callable]
    fn close(&self) {
        self.log.iter().for_each(|log| log.add(format!("close {}", self.name)));
    }
}

pub(crate) fn team(name: &str) -> BeanDefinition {
    BeanDefinition::of::<Team>().with_property("name", name)
}

fn built(definition: BeanDefinition) -> ioc_core::Result<Arc<Team>> {
    empty().definition("other", team("Other")).definition("it", definition).build()?.get_named("it")
}

#[test]
fn the_registry_keeps_order_aliases_and_a_switch() {
    let mut registry = BeanDefinitionRegistry::new();
    registry.register_alias("b", "bee").unwrap();
    ["a", "b", "c"].into_iter().for_each(|name| registry.register(name, team(name)).unwrap());
    registry.register_alias("bee", "buzz").unwrap();
    registry.register_alias("bee", "buzz").unwrap();
    assert!(registry.aliases("buzz").eq(["b", "bee"]) && registry.aliases("b").eq(["bee", "buzz"]));
    fails(registry.register_alias("buzz", "b"), ErrorKind::InvalidDefinition, &["loop"]);
    fails(registry.register_alias("a", "bee"), ErrorKind::DuplicateBean, &[]);
    fails(registry.register("a", team("a")), ErrorKind::DuplicateBean, &[]);
    fails(registry.register(" ", team("a")), ErrorKind::InvalidDefinition, &["blank"]);

    let mut edited = team("a").with_property("byCity", "x");
    assert_eq!((edited.remove_property("by_city"), edited), (Some("x".into()), team("a")));

    registry.set_allow_overriding(true);
    registry.register("a", team("new")).unwrap();
    assert_eq!(registry.remove("b").unwrap(), team("b"));
    fails(registry.remove("b"), ErrorKind::NoSuchBean, &[]);
    registry.register("b", team("again")).unwrap();
    assert!(registry.names().eq(["a", "c", "b"]));
    assert_eq!(
        [registry.get("a"), registry.get("buzz")],
        [Some(&team("new")), Some(&team("again"))]
    );
}

#[test]
fn a_child_inherits_some_things_and_never_others() {
    let parent = team("Parent")
        .with_scope("prototype")
        .with_lazy(true)
        .with_primary(true)
        .with_abstract(true)
        .with_depends_on(["x"]);
    let parent = parent
        .with_qualifier("old")
        .with_property("tags", BeanValue::list(["a"]))
        .with_property("scores", BeanValue::map([("x", 1), ("y", 1)]));
    let child = BeanDefinition::child("elder")
        .with_qualifier("new")
        .with_property("size", 2)
        .with_property("name", "Child");
    let child = child
        .with_property("tags", BeanValue::list(["a", "b"]).merging())
        .with_property("scores", BeanValue::map([("y", 2)]).merging());
    let context = empty()
        .definition("child", child.clone())
        .definition("parent", parent)
        .alias("parent", "elder")
        .build()
        .unwrap();

    let merged = context.bean_definition("child").unwrap();
    assert!(
        merged.is_prototype()
            && merged.is_lazy()
            && !merged.is_primary()
            && !merged.is_abstract()
            && merged.depends_on().eq([""; 0])
    );
    assert!(
        merged.qualifiers().eq(["old", "new"])
            && merged.property_names().eq(["name", "tags", "scores", "size"])
    );
    assert_eq!(merged.originating_definition(), Some(&child));
    let team = context.get::<Team>().unwrap();
    assert_eq!(
        format!("{} {:?} {:?}", team.name, team.tags, team.scores),
        r#"Child ["a", "a", "b"] {"x": 1, "y": 2}"#
    );
}

#[test]
fn arguments_go_by_index_name_and_fit() {
    let definition = BeanDefinition::of::<Team>()
        .with_next_arg(BeanValue::reference("other"))
        .with_next_arg("Named")
        .with_arg(1, 7);
    let team = built(
        definition
            .with_named_arg("tags", "x,y")
            .with_property("motto", "${motto:Go}")
            .with_init_method("warmUp"),
    )
    .unwrap();
    assert_eq!((&*team.name, team.size, team.tags.len(), &*team.motto), ("Named", 8, 2, "Go"));
    assert_eq!(team.rival.as_ref().unwrap().name, "Other");
}

#[test]
fn inner_beans_are_private_and_follow_their_owner() {
    let juniors = BeanValue::list([team("Inner").into(), BeanValue::reference("other")]);
    let owner = team("Owner")
        .with_property("juniors", juniors)
        .with_property("byCity", BeanValue::map([("Oslo", BeanValue::reference("other"))]));
    let (context, log) = started(
        empty()
            .definition("other", team("Other").with_destroy_method(""))
            .definition("owner", owner),
    );
    let owner = context.get_named::<Team>("owner").unwrap();
    assert!(
        owner.juniors.iter().map(|team| &team.name).eq(["Inner", "Other"])
            && owner.by_city.keys().eq(["Oslo"])
    );
    assert_eq!(
        (names(&context), context.get_all::<Team>().unwrap().len()),
        (vec!["other", "owner", "log"], 2)
    );
    context.close().unwrap();
    assert_eq!(log.take(), ["close Owner", "close Inner"]);
}

#[test]
fn factory_methods_may_be_declared_before_their_beans() {
    let founded = BeanDefinition::of_class("com.example.Team")
        .with_factory_method("founded")
        .with_arg(0, "A")
        .with_arg(1, 3);
    let builder = empty()
        .definition("third", BeanDefinition::made_by("second", "reserves"))
        .definition("second", BeanDefinition::made_by("first", "reserves"));
    assert_eq!(
        builder
            .definition("first", founded)
            .build()
            .unwrap()
            .get_named::<Team>("third")
            .unwrap()
            .name,
        "A II II"
    );
}

#[test]
fn autowire_modes_and_the_dependency_check() {
    let rival = |builder: ContextBuilder, mode| -> ioc_core::Result<_> {
        let it = builder
            .definition("it", team("It").with_autowire(mode))
            .build()?
            .get_named::<Team>("it")?;
        Ok(it.rival.as_ref().map(|rival| rival.name.clone()))
    };
    let one = || empty().definition("rival", team("Rival"));
    assert_eq!(rival(one(), AutowireMode::No).unwrap(), None);
    assert_eq!(rival(empty(), AutowireMode::ByType).unwrap(), None);
    assert_eq!(rival(one(), AutowireMode::ByType).unwrap().unwrap(), "Rival");
    for mode in [AutowireMode::ByName, AutowireMode::Constructor] {
        assert_eq!(rival(one().definition("b", team("B")), mode).unwrap().unwrap(), "Rival");
    }
    fails(
        rival(one().definition("b", team("B")), AutowireMode::ByType),
        ErrorKind::NoUniqueBean,
        &[],
    );
    assert_eq!(
        built(team("It").with_dependency_check(DependencyCheck::Objects))
            .unwrap_err()
            .problems()
            .len(),
        3
    );
}

#[test]
fn faults_are_reported_together() {
    let builder = empty()
        .definition("class", BeanDefinition::of_class("com.example.Taem"))
        .definition("property", BeanDefinition::of::<Team>().with_property("nmae", "x"))
        .definition("unset", BeanDefinition::of::<Team>())
        .definition("method", team("x").with_init_method("warmup_").with_destroy_method("clos"))
        .definition("orphan", BeanDefinition::child("clas"))
        .definition("grandchild", BeanDefinition::child("orphan"))
        .definition("ping", BeanDefinition::child("pong"))
        .definition("pong", BeanDefinition::child("ping"))
        .definition(
            "values",
            team("x")
                .with_property("size", 300)
                .with_property("rival", BeanValue::reference("methd"))
                .with_arg(9, 0),
        )
        .definition(
            "kinds",
            team("x")
                .with_property("rival", BeanValue::reference("text"))
                .with_property("juniors", "text"),
        )
        .definition("echo", team("x").with_property("rival", BeanValue::reference("class")))
        .instance("text", Arc::new(String::new()))
        .alias("txet", "words");
    crate::reports::snapshot("definitions", builder.validate().unwrap_err());
}

#[test]
fn only_the_first_of_very_many_faults_search_for_hints() {
    let broken = |builder: ContextBuilder, i| {
        builder.definition(format!("n{i}"), team("x").with_depends_on(format!("n{i}x")))
    };
    let error = (0..500).fold(empty(), broken).validate().unwrap_err();
    assert_eq!(
        (error.problems().len(), error.to_string().matches("did you mean").count()),
        (500, 100)
    );
}

#[test]
fn a_running_context_takes_more_or_stays_as_it_was() {
    let (context, log) = started(
        empty()
            .definition("base", team("Base").with_abstract(true))
            .definition("first", team("First")),
    );
    let first = context.get_ref::<Team>().unwrap();
    fails(
        context.register_bean_definition("late", team("x").with_property("size", "big")),
        ErrorKind::Conversion,
        &[],
    );
    fails(
        context.register_bean_definition("late", team("x").with_depends_on("late")),
        ErrorKind::CircularDependency,
        &[],
    );
    assert!(!context.contains_bean("late") && context.get::<Team>().is_ok());

    context
        .register_bean_definition(
            "late",
            BeanDefinition::child("base").with_property("rival", BeanValue::reference("first")),
        )
        .unwrap();
    assert!(std::ptr::eq(
        &**context.get_named::<Team>("late").unwrap().rival.as_ref().unwrap(),
        first
    ));
    fails(context.get::<Team>(), ErrorKind::NoUniqueBean, &["`late`"]);
    assert_eq!(names(&context), ["base", "first", "log", "late"]);
    context.close().unwrap();
    assert_eq!(log.take(), ["close Base", "close First"]);
    fails(context.register_bean_definition("later", team("x")), ErrorKind::Closed, &[]);
}

#[test]
fn a_late_prototype_has_its_late_singleton_built_first() {
    let (context, _) = started(empty());
    let visitor =
        team("Away").with_scope("prototype").with_property("rival", BeanValue::reference("home"));
    context.register_bean_definition("home", team("Home")).unwrap();
    context.register_bean_definition("away", visitor).unwrap();
    let away = context.get_named::<Team>("away").unwrap();
    assert!(Arc::ptr_eq(away.rival.as_ref().unwrap(), &context.get_named("home").unwrap()));
}

#[test]
fn a_long_line_of_parents_needs_no_stack() {
    on_a_small_stack(|| {
        let link = |builder: ContextBuilder, i| {
            builder.definition(
                format!("n{i}"),
                BeanDefinition::child(format!("n{}", i + 1)).with_abstract(i > 0),
            )
        };
        let context = (0..20_000)
            .fold(empty(), link)
            .definition("n20000", team("Root").with_abstract(true))
            .build()
            .unwrap();
        assert_eq!(context.get::<Team>().unwrap().name, "Root");
    });
}

#[test]
fn a_wrapper_reaches_nested_fields() {
    #[derive(Default, BeanProperties)]
    struct Address {
        zip_code: u16,
        lock: Mutex<()>,
    }

    #[derive(Default, BeanProperties)]
    struct Customer {
        api_key: u8,
        #[property(nested)]
        address: Address,
        #[property(skip)]
        hidden: u8,
    }

    let mut customer = Customer::default();
    let mut wrapper = BeanWrapper::new(&mut customer);
    wrapper.set("address.zipCode", 150).unwrap();
    assert!(wrapper.properties().eq(["api_key", "address.zip_code", "address.lock"]));
    assert_eq!(wrapper.get::<Address>("address").unwrap().zip_code, 150);
    fails(wrapper.get::<u8>("address.zip_code"), ErrorKind::TypeMismatch, &["u16"]);
    fails(
        wrapper.set("address.zipcod", 1),
        ErrorKind::InvalidDefinition,
        &["did you mean `zip_code`"],
    );
    fails(wrapper.set("api_key.x", 1), ErrorKind::InvalidDefinition, &["nested"]);
    fails(wrapper.set("address.lock", 1), ErrorKind::Conversion, &["FromStr"]);
    assert!(
        !fails(wrapper.set("api_key", "hunter2"), ErrorKind::Conversion, &[])
            .to_string()
            .contains("hunter2")
    );
}

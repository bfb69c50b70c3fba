//! `BeanDefinitionScanner`, and definitions that bring others.

use crate::support::*;

mod app {
    use super::*;

    pub(super) const MODULE: &str = module_path!();

    #[derive(Annotation)]
    pub(super) struct Mapper;

    #[injectable]
    #[annotate(Mapper)]
    pub(super) struct Users;

    #[injectable]
    pub(super) struct Clock;

    #[configuration(aliases("setup"))]
    #[import(Clock)]
    pub(super) struct Numbers(#[value("1")] u8);

    #[configuration]
    impl Numbers {
        #[bean]
        fn one(&self) -> u8 {
            self.0
        }

        #[bean]
        #[conditional_on_missing_bean]
        fn two() -> u16 {
            2
        }
    }

    #[component("pager")]
    #[profile("prod")]
    struct Pager;
}

fn is_mapper(metadata: &AnnotationMetadata) -> bool {
    metadata.get::<app::Mapper>().is_some()
}

fn scanned() -> BeanDefinitionRegistry {
    let mut registry = BeanDefinitionRegistry::new();
    assert_eq!(BeanDefinitionScanner::new(&mut registry).scan(app::MODULE).unwrap(), 4);
    registry
}

#[test]
fn with_no_options_it_gives_what_the_builder_does() {
    let json = |builder: ContextBuilder| builder.strict(true).validate().unwrap().to_json();
    let expected = json(empty().scan_module(app::MODULE));
    assert_eq!(json(empty().registry(scanned())), expected);
    assert_eq!(json(empty().scan_module(app::MODULE).registry(scanned())), expected);
}

#[test]
fn a_second_scan_adds_only_what_is_new_and_a_failed_one_nothing() {
    let mut registry = scanned();
    assert_eq!(BeanDefinitionScanner::new(&mut registry).scan(app::MODULE).unwrap(), 0);
    let mut clashing = BeanDefinitionScanner::new(&mut registry)
        .include(is_mapper)
        .name_generator(|_| "one".into());
    fails(clashing.scan(app::MODULE), ErrorKind::DuplicateBean, &["`one`"]);
    fails(clashing.scan("suite::scaner"), ErrorKind::InvalidDefinition, &["suite::scanner"]);
    drop(clashing);
    assert_eq!(
        BeanDefinitionScanner::new(&mut registry).include(is_mapper).scan(app::MODULE).unwrap(),
        1
    );
}

#[test]
fn names_and_scopes_are_for_the_types_that_it_finds() {
    let mut registry = BeanDefinitionRegistry::new();
    let scanner = BeanDefinitionScanner::new(&mut registry).include(is_mapper).exclude(is_mapper);
    let mut scanner = scanner
        .name_generator(|it| it.type_name().to_uppercase())
        .scope_resolver(|_| Some("prototype".into()));
    scanner.scan(app::MODULE).unwrap();
    drop(scanner);
    let context = empty().registry(registry).build().unwrap();
    assert_eq!(names(&context), ["clock", "SUITE::SCANNER::APP::NUMBERS", "one", "two"]);
    assert!(
        context.bean_definition("setup").unwrap().is_prototype()
            && context.bean_definition("clock").unwrap().is_singleton()
    );
    assert_eq!(*context.get::<u8>().unwrap(), 1);
}

#[test]
fn the_builder_includes_and_names_too() {
    let builder = empty().scan_module(app::MODULE).profile("prod").include(is_mapper);
    let context =
        builder.name_generator(|it| it.type_name().rsplit(':').take(1).collect()).build().unwrap();
    assert_eq!(names(&context), ["Users", "Clock", "Numbers", "one", "two", "pager"]);
}

#[test]
fn conditions_that_were_decided_under_other_profiles_are_a_warning() {
    warns(
        empty().profile("prod").registry(scanned()),
        &["`pager` left it out", "with_environment"],
    );
}

#[test]
fn so_is_a_bean_condition_that_a_later_bean_overtakes() {
    warns(
        empty().registry(scanned()).instance("given", Arc::new(3_u16)),
        &["`two` and kept it", "before the scan"],
    );
}

mod enabling {
    use super::*;

    struct Scans;

    impl ImportBeanDefinitionRegistrar for Scans {
        fn register(
            _: &AnnotationMetadata,
            registry: &mut BeanDefinitionRegistry,
        ) -> Result<(), BoxError> {
            let mut scanner = BeanDefinitionScanner::new(registry);
            scanner.scan(module_path!())?;
            Ok(scanner.scan(app::MODULE).map(drop)?)
        }
    }

    struct App;

    #[configuration]
    #[import(registrar = Scans)]
    impl App {}

    #[test]
    fn a_registrar_scans_under_the_builders_profiles_even_its_own_module() {
        let context = here!().profile("prod").strict(true).build().unwrap();
        assert_eq!(names(&context), ["clock", "numbers", "one", "two", "pager"]);
    }
}

mod configurations {
    use super::*;

    fn xml(beans: &str) -> (ContextBuilder, tempfile::TempDir) {
        let text = format!("<beans>{}</beans>", beans.replace("APP", app::MODULE));
        let folder = folder(&[
            ("a-beans.xml", text.as_str()),
            ("b-beans.xml", "<beans/>"),
            ("other.xml", ""),
        ]);
        (empty().strict(true).xml_file(folder.path().join("*-beans.xml")), folder)
    }

    #[test]
    fn bring_their_beans_and_imports_once() {
        let (unnamed, _folder) =
            xml("<bean class='APP::Numbers'><constructor-arg value='7'/></bean>");
        let context = unnamed.instance("given", Arc::new(3_u16)).build().unwrap();
        assert_eq!((*context.get::<u8>().unwrap(), *context.get::<u16>().unwrap()), (7, 3));
        context.get::<app::Clock>().unwrap();

        let (scanned_too, _folder) =
            xml("<bean id='n' class='APP::Numbers'><constructor-arg value='7'/></bean>");
        assert_eq!(*scanned_too.scan_module(app::MODULE).build().unwrap().get::<u8>().unwrap(), 1);

        let (spelt_out, _folder) = xml(
            "<bean id='n' class='APP::Numbers'/><bean id='uno' factory-bean='n' factory-method='one'/>",
        );
        assert_eq!(names(&spelt_out.build().unwrap()), ["clock", "two", "n", "uno"]);
    }

    #[test]
    fn by_way_of_a_parent_or_a_placeholder_too() {
        for beans in [
            "<bean id='p' abstract='true' class='APP::Numbers'/><bean id='n' parent='p'/>",
            "<bean class='${class:APP::Numbers}'/>",
        ] {
            let (builder, _folder) = xml(beans);
            assert_eq!(*builder.build().unwrap().get::<u8>().unwrap(), 1);
        }
        let template = BeanDefinition::configuration::<app::Numbers>().with_abstract(true);
        let builder = empty()
            .strict(true)
            .definition("p", template)
            .definition("n", BeanDefinition::child("p").with_arg(0, 5));
        assert_eq!(*builder.build().unwrap().get::<u8>().unwrap(), 5);
    }

    #[injectable]
    struct Adds;

    #[injectable]
    impl BeanDefinitionRegistryPostProcessor for Adds {
        fn post_process_registry(
            &self,
            registry: &mut BeanDefinitionRegistry,
        ) -> Result<(), BoxError> {
            Ok(registry.register("n", BeanDefinition::configuration::<app::Numbers>())?)
        }
    }

    #[test]
    fn from_a_post_processor_too_but_not_while_running() {
        assert_eq!(
            *empty().register::<Adds>().strict(true).build().unwrap().get::<u8>().unwrap(),
            1
        );
        let late = empty()
            .build()
            .unwrap()
            .register_bean_definition("n", BeanDefinition::configuration::<app::Numbers>());
        fails(late, ErrorKind::InvalidDefinition, &["running context"]);
    }

    #[test]
    fn one_without_its_beans_is_a_warning() {
        for definition in [
            BeanDefinition::of::<app::Numbers>(),
            BeanDefinition::of_class(format!("{}::Numbers", app::MODULE)),
        ] {
            warns(
                empty().definition("n", definition),
                &["`one`, `two`", "BeanDefinition::configuration"],
            );
        }
    }

    #[test]
    fn what_xml_cannot_do_says_what_can() {
        let (builder, _folder) = xml(
            "<component-scan xmlns='http://www.springframework.org/schema/context' base-package='APP' name-generator='a.B'/>",
        );
        fails(
            builder.build(),
            ErrorKind::InvalidDefinition,
            &["BeanDefinitionScanner", "name_generator"],
        );
        warns(empty().xml_file("no-such/*.xml"), &["no file matches"]);
    }
}

#[test]
fn a_definition_changes_its_type_and_gives_up_its_values() {
    let mut registry = scanned();
    registry.get_mut("one").unwrap().set_type::<app::Users>();
    registry.get_mut("two").unwrap().set_class(format!("{}::Users", app::MODULE));
    assert_eq!(
        empty().registry(registry).build().unwrap().get_all::<app::Users>().unwrap().len(),
        2
    );

    let mut definition = BeanDefinition::template()
        .with_arg(1, "a")
        .with_next_arg("b")
        .with_named_arg("n", "c")
        .with_attribute("k", 1);
    assert!(definition.next_args().map(BeanValue::as_str).eq([Some("b")]));
    assert!(
        definition.named_args().map(|(name, value)| (name, value.as_str())).eq([("n", Some("c"))])
    );
    assert_eq!(definition.remove_arg(1).unwrap().as_str(), Some("a"));
    assert_eq!(
        (definition.remove_attribute("k"), definition.remove_attribute("k")),
        (Some(1.into()), None)
    );
    assert_eq!(definition.arg_count(), 2);
}

#[test]
fn the_help_for_overriding_names_the_one_that_would_win() {
    let (given, line) = (|| empty().instance("one", Arc::new(9_u8)), line!());
    let (first, second) =
        (|| given().register::<app::Numbers>(), || given().scan_module(app::MODULE));
    for builder in [&first as &dyn Fn() -> _, &second] {
        fails(
            builder().build(),
            ErrorKind::DuplicateBean,
            &[&format!("the one at {}:{line} win", file!())],
        );
        assert_eq!(*builder().allow_overriding(true).build().unwrap().get::<u8>().unwrap(), 9);
    }
}

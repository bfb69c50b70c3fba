//! `#[import]` and `#[component_scan]`.

use crate::support::*;

#[injectable]
struct Base;

#[injectable]
impl Base {
    #[bean]
    fn level() -> u8 {
        1
    }
}

#[injectable]
#[import(Base)]
struct Left;

#[injectable]
#[import(Base, Left)]
#[component_scan(inner, of = other::Marker)]
struct Top;

#[injectable]
impl Top {
    #[bean("level")]
    #[profile("override")]
    fn own_level() -> u8 {
        2
    }
}

mod inner {
    #[ioc_core::configuration]
    #[component_scan]
    struct Found;
}

mod other {
    pub(super) struct Marker;

    #[ioc_core::component]
    struct Beside;
}

#[injectable]
#[import(Pong)]
struct Ping;

#[injectable]
#[import(selector = Echo)]
struct Pong;

struct Echo;

impl ImportSelector for Echo {
    fn select(importing: &AnnotationMetadata, environment: &Environment) -> Vec<Import> {
        assert!(importing.type_name().ends_with("Pong"));
        vec![if environment.contains("loop") { Import::of::<Ping>() } else { Import::of::<Left>() }]
    }
}

#[injectable]
#[import(registrar = Failing)]
struct Broken;

struct Failing;

impl ImportBeanDefinitionRegistrar for Failing {
    fn register(_: &AnnotationMetadata, _: &mut BeanDefinitionRegistry) -> Result<(), BoxError> {
        Err("no licence".into())
    }
}

#[test]
fn a_diamond_gives_each_bean_once() {
    let context = empty().register::<Top>().build().unwrap();
    assert_eq!(names(&context), ["base", "level", "left", "top", "found", "beside"]);
    assert_eq!(
        ["base", "found"].map(|name| context.bean_definition(name).unwrap().origin()),
        [BeanOrigin::Imported, BeanOrigin::Scanned]
    );
}

#[test]
fn the_importer_overrides_what_it_imports() {
    let builder = || empty().register::<Top>().profile("override");
    assert_eq!(*builder().allow_overriding(true).build().unwrap().get::<u8>().unwrap(), 2);
    fails(builder().build(), ErrorKind::DuplicateBean, &["`level`"]);
}

#[test]
fn a_loop_shows_its_chain() {
    assert!(empty().register::<Ping>().build().unwrap().contains_bean("base"));
    fails(
        empty().register::<Ping>().property("loop", 1).build(),
        ErrorKind::InvalidDefinition,
        &["Ping` → `suite::imports::Pong` → `suite::imports::Ping"],
    );
}

#[test]
fn a_registrar_can_fail() {
    fails(
        empty().register::<Broken>().build(),
        ErrorKind::InvalidDefinition,
        &["no licence", "imports.rs:"],
    );
}

//! Annotations at run time.

use crate::support::*;

#[derive(Debug)]
enum Verb {
    Get,
}

struct Opaque;

#[derive(Annotation)]
struct Route {
    path: &'static str,
    verb: Verb,
    roles: &'static [&'static str],
    limit: Option<u64>,
    opaque: Opaque,
}

const fn route(path: &'static str) -> Route {
    Route { path, verb: Verb::Get, roles: &["admin"], limit: None, opaque: Opaque }
}

#[derive(Annotation)]
#[annotation(meta(Secured(1)))]
struct Secured(u8);

#[derive(Annotation)]
#[annotation(meta(Secured(9), route("/admin")))]
struct AdminPage;

/// Serves users.
///
/// All of them.
#[order(-3)]
#[controller("users", aliases("people"))]
#[annotate(route("/users"), route("/people"))]
#[service]
#[role(infrastructure)]
struct Users {
    #[annotate(Secured(2))]
    #[qualifier("page")]
    page: Arc<u8>,
}

const USERS_LINE: u32 = line!() - 6;

#[controller]
impl Users {
    #[bean]
    #[annotate(AdminPage)]
    #[description("A page.")]
    fn page() -> u8 {
        0
    }

    fn unannotated(&self) {}
}

#[test]
fn a_type_shows_its_annotations_in_source_order() {
    let context = here!().build().unwrap();
    let definition = context.bean_definition("people").unwrap();
    assert_eq!(
        (definition.description(), definition.role()),
        (Some("Serves users.\n\nAll of them."), BeanRole::Infrastructure)
    );
    let metadata = definition.metadata().unwrap();
    let written: Vec<_> = metadata.annotations().map(ToString::to_string).collect();
    assert_eq!(
        written[..3],
        [
            "order(-3)",
            r#"controller("users", aliases = ["people"])"#,
            r#"route(path = "/users", verb = "Get", roles = ["admin"])"#
        ]
    );
    assert_eq!(written[4..], ["service", r#"role("infrastructure")"#]);
    assert_eq!(metadata.annotation("component").unwrap().get("value"), Some(&"users".into()));
    assert_eq!(metadata.annotation("order").unwrap().get("value").unwrap().as_i64(), Some(-3));
    assert!(metadata.get_all::<Route>().map(|route| route.path).eq(["/users", "/people"]));
    assert_eq!((metadata.location().file(), metadata.location().line()), (file!(), USERS_LINE));

    let field = metadata.fields().next().unwrap();
    assert_eq!(
        (field.type_name(), field.get::<Secured>().unwrap().0),
        (std::any::type_name::<Arc<u8>>(), 2)
    );
    assert!(metadata.methods().map(MethodMetadata::name).eq(["page"]));
}

#[test]
fn meta_annotations_compose_and_may_loop() {
    let context = here!().build().unwrap();
    let definition = context.bean_definition("page").unwrap();
    let method = definition.factory_method_metadata().unwrap();
    assert!(method.get_all::<Secured>().map(|secured| secured.0).eq([9, 1]));
    assert!(method.has_annotation("route") && !method.has_annotation("controller"));
    assert_eq!(
        (definition.metadata().unwrap().type_name(), definition.description()),
        (std::any::type_name::<Users>(), Some("A page."))
    );
    assert!(context.bean_names_with::<Route>().eq(["users", "page"]));
    assert!(context.bean_names_with::<AdminPage>().eq(["page"]));
}

#[test]
fn components_need_no_context() {
    assert_eq!(
        ioc_core::components().filter(|metadata| metadata.module_path() == module_path!()).count(),
        1
    );
}

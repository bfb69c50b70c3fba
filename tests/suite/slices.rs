//! `only`.

use crate::support::*;

#[component]
struct Pool(#[value("${db.url}")] String);

#[component]
struct Clock;

#[component]
struct Report(Lazy<Clock>);

#[component]
struct Hen(#[allow(dead_code)] Arc<Egg>);

#[component]
struct Egg(#[allow(dead_code)] Arc<Hen>);

#[component]
impl Egg {
    #[event_listener]
    fn hatch(&self, _: &ContextRefreshed) {}
}

#[component]
struct Watcher(Arc<Log>);

#[component]
impl BeanPostProcessor for Watcher {
    fn after_initialization(&self, bean: &mut BeanInstance<'_>) -> Result<(), BoxError> {
        self.0.add(bean.name());
        Ok(())
    }
}

#[test]
fn keeps_what_a_type_needs_and_the_post_processors() {
    let (context, log) = started(here!().only::<Report>().strict(true));
    assert_eq!(names(&context), ["clock", "report", "watcher", "log"]);
    assert_eq!(log.take(), ["clock", "report"]);
    context.get::<Report>().unwrap().0.get().unwrap();
    fails(context.get::<Pool>(), ErrorKind::NoSuchBean, &["`only`"]);
    fails(context.get_named::<Hen>("hen"), ErrorKind::NoSuchBean, &["`only`"]);
    assert!(context.graph().explain("pool").unwrap().contains("`only`"));
}

#[test]
fn adds_up_and_checks_what_it_keeps() {
    let both = || logged(here!().only::<Clock>().only::<Pool>()).0;
    fails(both().build(), ErrorKind::UnresolvedPlaceholder, &["db.url"]);
    assert_eq!(both().property("db.url", "here").build().unwrap().get::<Pool>().unwrap().0, "here");
    fails(
        logged(here!().only::<u8>()).0.build(),
        ErrorKind::NoSuchBean,
        &["nothing to keep", file!()],
    );
}

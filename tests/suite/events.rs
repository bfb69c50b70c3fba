//! Events and listeners.

use crate::support::*;

struct Placed(u8);
struct Shipped;

#[service]
#[order(2)]
struct Kitchen(Arc<Log>);

#[service]
impl Kitchen {
    #[event_listener]
    fn cook(&self, order: &Placed) -> Result<(), &'static str> {
        self.0.add("cook");
        if order.0 == 0 { Err("empty order") } else { Ok(()) }
    }

    #[event_listener]
    #[order(1)]
    fn greet(&self, _: &Placed) {
        self.0.add("greet");
    }

    #[event_listener]
    async fn wave(&self, _: &Shipped) {
        self.0.add("wave");
    }

    #[event_listener]
    fn opened(&self, _: &ContextRefreshed) {
        self.0.add("opened");
    }

    #[event_listener]
    fn closing(&self, _: &ContextClosed) {
        self.0.add("closing");
    }

    #[pre_destroy]
    fn shut(&self) {
        self.0.add("shut");
    }
}

#[service]
#[lazy]
struct Audit(Arc<Log>);

#[service]
impl Audit {
    #[event_listener]
    fn record(&self, _: &Placed) {
        self.0.add("record");
    }
}

#[service]
#[scope(request)]
struct Receipt(Arc<Log>, EventPublisher);

#[service]
impl Receipt {
    #[event_listener]
    fn print(&self, _: &Placed) {
        self.0.add("print");
    }
}

#[test]
fn listeners_hear_in_order_until_one_fails() {
    let (context, log) = started(here!());
    context.publish(Placed(1)).unwrap();
    context.publish("unheard").unwrap();
    fails(
        context.publish(Placed(0)),
        ErrorKind::ListenerFailed,
        &["`kitchen`", "`Placed`", "empty order"],
    );
    context.close().unwrap();
    assert_eq!(log.take().join(" "), "opened greet cook record greet cook closing shut");
    fails(context.publish(Placed(1)), ErrorKind::Closed, &[]);
}

#[test]
fn a_scoped_listener_hears_what_is_published_in_its_scope() {
    let (context, log) = started(here!());
    let scope = context.enter_scope("request").unwrap();
    scope.get::<Receipt>().unwrap().1.publish(Placed(1)).unwrap();
    assert_eq!(log.take().join(" "), "opened greet cook record print");
}

#[test]
fn an_async_listener_needs_publish_async() {
    let (context, log) = started(here!());
    fails(context.publish(Shipped), ErrorKind::AsyncRequired, &["`wave`"]);
    futures::executor::block_on(context.publish_async(Shipped)).unwrap();
    assert_eq!(log.take(), ["opened", "wave"]);
}

#[test]
fn a_failed_start_announces_nothing() {
    let (builder, log) = logged(
        here!().definition("broken", BeanDefinition::supplier(|| Err::<u8, _>("no".into()))),
    );
    fails(builder.build(), ErrorKind::CreationFailed, &[]);
    assert_eq!(log.take(), ["shut"]);
}

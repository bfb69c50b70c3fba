use ioc_core::prelude::*;

#[derive(Annotation)]
#[annotation(carries(qualifier("${ioc-test.port:http}")))]
struct Chosen;

#[derive(Annotation)]
#[annotation(carries(service))]
struct For(#[annotation(alias_for = profile)] &'static str);

#[derive(Annotation)]
#[annotation(meta(For("default")))]
struct Usual;

#[bean]
fn http() -> u16 {
    80
}

#[annotate(Usual)]
struct Server(#[annotate(Chosen)] std::sync::Arc<u16>);

fn main() -> ioc_core::Result<()> {
    let context = ApplicationContext::scan()?;
    assert_eq!(*context.get::<Server>()?.0, 80);
    context.close()
}

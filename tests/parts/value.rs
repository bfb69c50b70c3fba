use ioc_core::prelude::*;

#[bean]
fn port(#[value("80")] port: u16) -> u16 {
    port
}

fn main() -> ioc_core::Result<()> {
    let context = ApplicationContext::scan()?;
    assert_eq!(*context.get::<u16>()?, 80);
    context.close()
}

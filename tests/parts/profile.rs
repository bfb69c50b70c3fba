use ioc_core::prelude::*;

#[component]
#[profile("prod")]
struct Pager;

fn main() -> ioc_core::Result<()> {
    let context = ApplicationContext::scan()?;
    assert!(!context.contains_bean("pager"));
    context.close()
}

use ioc_core::prelude::*;

#[component]
#[conditional_on_bean(String)]
struct Pager;

fn main() -> ioc_core::Result<()> {
    let context = ApplicationContext::scan()?;
    assert!(!context.contains_bean("pager"));
    context.close()
}

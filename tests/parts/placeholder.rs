use ioc_core::prelude::*;

#[component]
#[scope("${ioc-test.kind:prototype}")]
struct Job;

fn main() -> ioc_core::Result<()> {
    let context = ApplicationContext::scan()?;
    assert!(context.bean_definition("job")?.is_prototype());
    context.close()
}

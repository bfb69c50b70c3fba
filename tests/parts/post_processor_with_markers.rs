use ioc_core::prelude::*;

struct Remover;

impl BeanDefinitionRegistryPostProcessor for Remover {
    fn post_process_registry(&self, registry: &mut BeanDefinitionRegistry) -> Result<(), BoxError> {
        Ok(registry.remove("pager").map(drop)?)
    }
}

#[bean]
fn remover() -> Result<Box<dyn BeanDefinitionRegistryPostProcessor + Send + Sync>, BoxError> {
    Ok(Box::new(Remover))
}

#[component]
struct Pager;

fn main() -> ioc_core::Result<()> {
    let context = ApplicationContext::scan()?;
    assert!(!context.contains_bean("pager"));
    context.close()
}

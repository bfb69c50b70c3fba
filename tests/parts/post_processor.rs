use ioc_core::prelude::*;

struct Remover;

impl BeanDefinitionRegistryPostProcessor for Remover {
    fn post_process_registry(&self, registry: &mut BeanDefinitionRegistry) -> Result<(), BoxError> {
        Ok(registry.remove("pager").map(drop)?)
    }
}

type Hidden = std::sync::Arc<dyn BeanDefinitionRegistryPostProcessor>;

#[bean]
fn remover() -> Hidden {
    std::sync::Arc::new(Remover)
}

#[component]
struct Pager;

fn main() -> ioc_core::Result<()> {
    let context = ApplicationContext::scan()?;
    assert!(!context.contains_bean("pager"));
    context.close()
}

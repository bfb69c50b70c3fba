use ioc_core::prelude::*;

#[configuration]
#[import(registrar = App)]
struct App;

impl ImportBeanDefinitionRegistrar for App {
    fn register(_: &AnnotationMetadata, registry: &mut BeanDefinitionRegistry) -> Result<(), BoxError> {
        Ok(registry.register("other", BeanDefinition::child("app"))?)
    }
}

fn main() -> ioc_core::Result<()> {
    let context = ApplicationContext::scan()?;
    assert_eq!(context.get_all::<App>()?.len(), 2);
    context.close()
}

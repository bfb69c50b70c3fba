//! Every way to define a bean, each shown and checked in turn. All of them end in a `BeanDefinition`.

use std::sync::Arc;

use ioc_core::prelude::*;

#[injectable(class = "com.example.Person")]
struct Person {
    #[value]
    name: String,
}

fn person(name: &str) -> Person {
    Person { name: name.to_owned() }
}

fn definition_of(name: &str) -> BeanDefinition {
    BeanDefinition::of::<Person>().with_property("name", name)
}

/// Prints a bean's definition, and checks how it was declared.
fn show(
    context: &ApplicationContext,
    way: &str,
    bean: &str,
    origin: BeanOrigin,
) -> ioc_core::Result<()> {
    let definition = context.bean_definition(bean)?;
    assert_eq!(definition.origin(), origin);
    println!("{way}\n    {bean}: {definition}");
    Ok(())
}

/// The same for a `Person`, whose name is checked too.
fn show_person(
    context: &ApplicationContext,
    way: &str,
    bean: &str,
    origin: BeanOrigin,
    name: &str,
) -> ioc_core::Result<()> {
    assert_eq!(context.get_named::<Person>(bean)?.name, name);
    show(context, way, bean, origin)
}

mod xml {
    use super::*;

    #[injectable(class = "com.example.Registry")]
    struct Registry {
        #[value]
        surname: String,
    }

    #[injectable]
    impl Registry {
        #[callable]
        fn foundling() -> Person {
            person("Doe")
        }

        #[callable]
        fn christen(&self, #[value] name: &str) -> Person {
            person(&format!("{name} {}", self.surname))
        }
    }

    #[injectable(class = "com.example.Twins")]
    struct Twins;

    #[injectable]
    impl FactoryBean for Twins {
        type Object = Person;
        const SINGLETON: bool = false;

        fn object(&self) -> Result<Arc<Person>, BoxError> {
            Ok(Arc::new(person("Eve")))
        }
    }

    pub(super) fn run() -> Result<(), BoxError> {
        // The file is inside the program, so that the example runs from any folder.
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, include_str!("beans.xml"))?;
        let context = ApplicationContext::builder().strict(true).xml_file(&file).build()?;
        show_person(&context, "XML, by constructor", "byConstructor", BeanOrigin::Xml, "Ada")?;
        show_person(&context, "XML, by property", "byProperty", BeanOrigin::Xml, "Ben")?;
        show_person(&context, "XML, by static factory", "byStaticFactory", BeanOrigin::Xml, "Doe")?;
        show_person(
            &context,
            "XML, by instance factory",
            "byInstanceFactory",
            BeanOrigin::Xml,
            "Cy Berg",
        )?;
        context.get_named::<Twins>("&byFactoryBean")?;
        show_person(&context, "XML, by factory bean", "byFactoryBean", BeanOrigin::Xml, "Eve")?;
        Ok(())
    }
}

mod annotations {
    use super::*;

    #[service]
    struct Payroll;

    struct Staff;

    #[configuration]
    impl Staff {
        #[bean]
        fn clerk(_employer: &Payroll) -> Person {
            person("Fay")
        }
    }

    pub(super) fn run() -> ioc_core::Result<()> {
        let context =
            ApplicationContext::builder().strict(true).scan_module(module_path!()).build()?;
        show(&context, "a stereotype", "payroll", BeanOrigin::Scanned)?;
        show_person(&context, "a configuration", "clerk", BeanOrigin::BeanMethod, "Fay")
    }
}

mod imports {
    use super::*;

    #[injectable]
    struct Badge;

    struct Guests;

    #[configuration]
    impl Guests {
        #[bean]
        fn guest() -> Person {
            person("Gus")
        }
    }

    #[injectable]
    struct Locker;

    struct Facilities;

    impl ImportSelector for Facilities {
        fn select(_: &AnnotationMetadata, _: &Environment) -> Vec<Import> {
            vec![Import::of::<Locker>()]
        }
    }

    #[derive(Annotation)]
    struct EnableHost(&'static str);

    struct Hosts;

    impl ImportBeanDefinitionRegistrar for Hosts {
        fn register(
            importing: &AnnotationMetadata,
            registry: &mut BeanDefinitionRegistry,
        ) -> Result<(), BoxError> {
            let EnableHost(name) = importing.get().ok_or("`EnableHost` is missing")?;
            Ok(registry.register("host", definition_of(name))?)
        }
    }

    #[configuration]
    #[import(Badge, Guests, selector = Facilities, registrar = Hosts)]
    #[annotate(EnableHost("Hal"))]
    struct Office;

    pub(super) fn run() -> ioc_core::Result<()> {
        let context = ApplicationContext::builder().strict(true).register::<Office>().build()?;
        show(&context, "importing a plain type", "badge", BeanOrigin::Imported)?;
        show_person(&context, "importing a configuration", "guest", BeanOrigin::BeanMethod, "Gus")?;
        show(&context, "importing through a selector", "locker", BeanOrigin::Imported)?;
        show_person(
            &context,
            "importing through a registrar",
            "host",
            BeanOrigin::Programmatic,
            "Hal",
        )
    }
}

mod post_processors {
    use super::*;

    #[component]
    struct Personnel;

    #[component]
    impl BeanDefinitionRegistryPostProcessor for Personnel {
        fn post_process_registry(
            &self,
            registry: &mut BeanDefinitionRegistry,
        ) -> Result<(), BoxError> {
            Ok(registry.register("recruit", definition_of("unnamed"))?)
        }
    }

    #[component]
    impl BeanFactoryPostProcessor for Personnel {
        fn post_process_factory(
            &self,
            registry: &mut BeanDefinitionRegistry,
        ) -> Result<(), BoxError> {
            registry.get_mut("recruit").ok_or("there is no recruit")?.set_property("name", "Ida");
            Ok(())
        }
    }

    #[component]
    impl BeanPostProcessor for Personnel {
        fn after_initialization(&self, bean: &mut BeanInstance<'_>) -> Result<(), BoxError> {
            if let Some(person) = bean.downcast_mut::<Person>() {
                person.name.insert_str(0, "Dr ");
            }
            Ok(())
        }
    }

    pub(super) fn run() -> ioc_core::Result<()> {
        let context =
            ApplicationContext::builder().strict(true).scan_module(module_path!()).build()?;
        show_person(
            &context,
            "post-processors: added, edited, then adjusted",
            "recruit",
            BeanOrigin::Programmatic,
            "Dr Ida",
        )
    }
}

fn in_code() -> ioc_core::Result<()> {
    let context = ApplicationContext::builder()
        .strict(true)
        .definition("template", definition_of("Jo").with_abstract(true))
        .definition("child", BeanDefinition::child("template").with_primary(true))
        .definition(
            "supplied",
            BeanDefinition::supplier(|other: Arc<Person>| {
                Ok(person(&format!("{} Junior", other.name)))
            }),
        )
        .instance("ready", Arc::new(person("Kim")))
        .build()?;
    show_person(&context, "the builder, with a parent", "child", BeanOrigin::Programmatic, "Jo")?;
    show_person(
        &context,
        "the builder, with a supplier",
        "supplied",
        BeanOrigin::Programmatic,
        "Jo Junior",
    )?;
    show_person(
        &context,
        "the builder, with an instance",
        "ready",
        BeanOrigin::Programmatic,
        "Kim",
    )?;

    context.register_bean_definition("latecomer", definition_of("Lou"))?;
    show_person(&context, "a running context", "latecomer", BeanOrigin::Programmatic, "Lou")
}

#[cfg_attr(test, test)]
fn main() -> Result<(), BoxError> {
    xml::run()?;
    annotations::run()?;
    imports::run()?;
    post_processors::run()?;
    Ok(in_code()?)
}

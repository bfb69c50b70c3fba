use std::fmt;

use super::{BeanDefinition, Target};

/// One line with all that differs from the defaults. Values under secret-looking names are hidden,
/// and so are unnamed arguments, which could be anything.
impl fmt::Display for BeanDefinition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; scope={}", self.type_name().unwrap_or("(no type)"), self.scope())?;
        let flags = [
            ("abstract", self.is_abstract()),
            ("lazy", self.is_lazy()),
            ("primary", self.is_primary()),
            ("fallback", self.is_fallback()),
            ("decorator", self.settings().is_decorator),
            ("no autowire candidate", !self.is_autowire_candidate()),
        ];
        flags
            .iter()
            .filter(|(_, is_set)| *is_set)
            .try_for_each(|(flag, _)| write!(f, "; {flag}"))?;

        let order = self.order().map(|order| order.to_string());
        let single = [
            ("parent", self.parent_name()),
            ("order", order.as_deref()),
            ("factory_bean", self.factory_bean_name()),
            ("factory_method", self.factory_method_name()),
            ("init_method", self.init_method_name()),
            ("destroy_method", self.destroy_method_name()),
        ];
        let named = single.into_iter().filter_map(|(label, value)| Some((label, value?)));
        named
            .chain(self.qualifiers().map(|qualifier| ("qualifier", qualifier)))
            .chain(self.depends_on().map(|name| ("depends_on", name)))
            .try_for_each(|(label, value)| write!(f, "; {label}={value}"))?;

        for assignment in &self.settings().assignments {
            let value = &assignment.value;
            match &assignment.target {
                Target::Property(name) => {
                    write!(f, "; property {name}={:?}", value.shown_under(name))
                }
                Target::ArgumentNamed(name) => {
                    write!(f, "; argument {name}={:?}", value.shown_under(name))
                }
                Target::ArgumentAt(index) => write!(f, "; argument {index}: {}", value.noun()),
                Target::Argument(_) => write!(f, "; argument: {}", value.noun()),
                Target::Lookup(name) => write!(f, "; lookup {name}={value:?}"),
                Target::ReplacedMethod(name) => write!(f, "; replaced method {name}={value:?}"),
            }?;
        }
        self.location().map_or(Ok(()), |location| write!(f, "; defined at {location}"))
    }
}

impl fmt::Debug for BeanDefinition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "BeanDefinition({self})")
    }
}

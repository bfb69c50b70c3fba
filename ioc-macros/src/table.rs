//! Every annotation, one row each.

/// Hands the rows to a macro: the entry points and the grammar are both made from them.
///
/// A row has the variant of `Name`, the attribute, where it may stand, whether it repeats, its
/// parser in `grammar`, and how its arguments are written.
macro_rules! with_annotations {
    ($receiver:ident) => {
        $receiver! {
            Component: component, TYPES, once, stereotype, r#"("name")"#;
            Service: service, TYPES, once, stereotype, r#"("name")"#;
            Repository: repository, TYPES, once, stereotype, r#"("name")"#;
            Controller: controller, TYPES, once, stereotype, r#"("name")"#;
            Configuration: configuration, TYPES, once, stereotype, r#"("name")"#;
            Injectable: injectable, TYPES, once, injectable, r#"("name")"#;
            ConfigurationProperties: configuration_properties, STRUCTS, once, properties, r#"("prefix")"#;
            Bean: bean, FUNCTIONS, once, bean, r#"("name", init = method, destroy = method)"#;

            Primary: primary, BEANS, once, primary, "";
            Fallback: fallback, BEANS, once, fallback, "";
            Decorator: decorator, BEANS, once, decorator, "";
            Scope: scope, BEANS, once, scope, r#"("prototype")"#;
            Lazy: lazy, BEANS, once, lazy, "";
            Qualifier: qualifier, BEANS_AND_POINTS, repeats, qualifier, r#"("name")"#;
            Order: order, BEANS_AND_LISTENERS, once, order, "(1)";
            DependsOn: depends_on, BEANS, repeats, depends_on, r#"("name")"#;
            Role: role, BEANS, once, role, "(infrastructure)";
            Description: description, BEANS, once, description, r#"("text")"#;
            AutowireCandidate: autowire_candidate, BEANS, once, autowire_candidate, "(false)";
            Annotate: annotate, ANYWHERE, repeats, annotate, "(Constant { .. })";

            Profile: profile, CONDITIONAL, repeats, profile, r#"("dev & !cloud")"#;
            Conditional: conditional, CONDITIONAL, repeats, conditional, "(MyCondition)";
            OnProperty: conditional_on_property, CONDITIONAL, repeats, on_property, r#"("key", having_value = "x", match_if_missing = true)"#;
            OnBean: conditional_on_bean, CONDITIONAL, repeats, on_bean, "(Type)";
            OnMissingBean: conditional_on_missing_bean, CONDITIONAL, repeats, on_missing_bean, "(Type)";
            OnClass: conditional_on_class, CONDITIONAL, repeats, on_class, r#"("path::Type")"#;
            OnMissingClass: conditional_on_missing_class, CONDITIONAL, repeats, on_class, r#"("path::Type")"#;
            Import: import, BEANS, repeats, import, "(Type)";
            ComponentScan: component_scan, BEANS, repeats, component_scan, "(crate::module, of = Type)";

            Autowired: autowired, METHODS_AND_POINTS, once, autowired, "]` or `#[autowired(clone)";
            Value: value, POINTS, once, value, r#"("${key:default}")]`, `#[value]` or `#[value(default)"#;
            Init: init, FIELDS, once, init, "]` or `#[init(expression)";
            PostConstruct: post_construct, METHODS, once, bare, "";
            PreDestroy: pre_destroy, METHODS, once, bare, "";
            EventListener: event_listener, METHODS, once, bare, "";
            Callable: callable, METHODS, once, bare, "";

            BackgroundTask: background_task, METHODS, once, bare, "";
            Scheduled: scheduled, METHODS, once, scheduled, r#"(fixed_delay = "30s")]`, `fixed_rate` or `#[scheduled(cron = "0 0 3 * * *")"#;
            HealthCheck: health_check, METHODS, once, bare, "";

            RequestMapping: request_mapping, IMPLS, once, prefix, r#"("/prefix")"#;
            GetMapping: get_mapping, HANDLERS, repeats, mapping, r#"("/path")"#;
            PostMapping: post_mapping, HANDLERS, repeats, mapping, r#"("/path")"#;
            PutMapping: put_mapping, HANDLERS, repeats, mapping, r#"("/path")"#;
            PatchMapping: patch_mapping, HANDLERS, repeats, mapping, r#"("/path")"#;
            DeleteMapping: delete_mapping, HANDLERS, repeats, mapping, r#"("/path")"#;
        }
    };
}

pub(crate) use with_annotations;

/// What an annotation can stand on. A function may be several of these at once.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Place {
    Struct,
    Impl,
    TraitImpl,
    FreeFunction,
    /// In an inherent impl.
    Method,
    TraitMethod,
    BeanFunction,
    /// A free function with a mapping.
    FreeHandler,
    Listener,
    Setter,
    Field,
    Parameter,
}

#[derive(Clone, Copy)]
pub(crate) struct Places {
    allowed: &'static [Place],
    /// Completes "it belongs on …".
    pub(crate) described: &'static str,
}

impl Places {
    pub(crate) fn include(self, place: Place) -> bool {
        self.allowed.contains(&place)
    }
}

macro_rules! places {
    ($($name:ident: $($place:ident)|+, $described:expr;)+) => {
        impl Places {$(
            pub(crate) const $name: Self = Self { allowed: &[$(Place::$place),+], described: $described };
        )+}
    };
}

const ON_A_BEAN: &str = "an annotated struct, its inherent impl, or a `#[bean]` function";

places! {
    TYPES: Struct | Impl | TraitImpl, "a struct or an impl block; on a function, write `#[bean]`";
    STRUCTS: Struct, "a struct";
    FUNCTIONS: FreeFunction | Method | TraitMethod, "a function; on a struct or an impl block, write `#[component]`";
    BEANS: Struct | Impl | BeanFunction, ON_A_BEAN;
    CONDITIONAL: Struct | Impl | BeanFunction | FreeHandler, ON_A_BEAN;
    BEANS_AND_POINTS: Struct | Impl | BeanFunction | Setter | Field | Parameter, ON_A_BEAN;
    BEANS_AND_LISTENERS: Struct | Impl | BeanFunction | Listener, ON_A_BEAN;
    ANYWHERE: Struct | Impl | FreeFunction | Method | TraitMethod | Field | Parameter, ON_A_BEAN;
    METHODS_AND_POINTS: Method | Field | Parameter, "a function or a field of an annotated item";
    POINTS: Field | Parameter, "a field or a parameter";
    FIELDS: Field, "a field; for a method that runs after construction, write `#[post_construct]`";
    IMPLS: Impl, "the annotated inherent impl that has the mappings";
    HANDLERS: FreeFunction | Method, "a free function, or one in an annotated inherent impl";
    METHODS: Method, "a method in an annotated inherent impl";
}

pub(crate) struct Row {
    pub(crate) name: Name,
    pub(crate) word: &'static str,
    pub(crate) places: Places,
    pub(crate) repeats: bool,
    pub(crate) arguments: &'static str,
}

macro_rules! rows {
    (@once) => { false };
    (@repeats) => { true };
    ($($name:ident: $word:ident, $places:ident, $repeats:ident, $parser:ident, $arguments:literal;)+) => {
        #[derive(Clone, Copy, PartialEq)]
        pub(crate) enum Name { $($name),+ }

        static ROWS: &[Row] = &[$(Row {
            name: Name::$name,
            word: stringify!($word),
            places: Places::$places,
            repeats: rows!(@$repeats),
            arguments: $arguments,
        }),+];
    };
}

with_annotations!(rows);

impl Name {
    pub(crate) fn of(word: &syn::Ident) -> Option<Self> {
        ROWS.iter().find(|row| word == row.word).map(|row| row.name).filter(|name| name.is_on())
    }

    /// Without its feature, the word is free for another crate's macro.
    fn is_on(self) -> bool {
        match self {
            _ if self.is_job() => cfg!(feature = "tokio"),
            _ if self == Self::RequestMapping || self.verb().is_some() => cfg!(feature = "web"),
            _ => true,
        }
    }

    pub(crate) fn is_job(self) -> bool {
        matches!(self, Self::BackgroundTask | Self::Scheduled | Self::HealthCheck)
    }

    /// The HTTP method of a mapping.
    pub(crate) fn verb(self) -> Option<String> {
        let verb =
            self.row().word.strip_suffix("_mapping").filter(|_| self != Self::RequestMapping);
        verb.map(str::to_uppercase)
    }

    pub(crate) fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.row().word)
    }
}

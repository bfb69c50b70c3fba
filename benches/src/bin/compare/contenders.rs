//! The same application, written for each container.
//!
//! Component `i` holds components `i - 1`, `i / 2` and `i / 3`. The middle one is also a `Greeter`.
//! `Job` is a prototype and `Session` is request-scoped; each holds the first three.

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Contender {
    Hand,
    Ours,
    Shaku,
    Dill,
    Froodi,
    Springtime,
    Rudi,
}

use Contender::*;

pub const ALL: [Contender; 7] = [Hand, Ours, Shaku, Dill, Froodi, Springtime, Rudi];

/// Those that wire at run time, as ours does.
pub const RUN_TIME: [Contender; 4] = [Dill, Froodi, Springtime, Rudi];

fn held_by(i: usize) -> Vec<usize> {
    if i == 0 { Vec::new() } else { vec![i - 1, i / 2, i / 3] }
}

const FIRST_THREE: [usize; 3] = [0, 1, 2];

/// Joins what `part` makes of each held component and its position.
fn each(held: &[usize], part: impl Fn(usize, usize) -> String) -> String {
    held.iter().enumerate().map(|(position, &component)| part(position, component)).collect()
}

fn arcs(held: &[usize]) -> String {
    each(held, |f, c| format!("f{f}: Arc<C{c}>, "))
}

fn lines(n: usize, line: impl Fn(usize) -> String) -> String {
    (0..n).map(|i| line(i) + "\n").collect()
}

impl Contender {
    pub fn name(self) -> &'static str {
        match self {
            Hand => "hand",
            Ours => "ioc-core",
            Shaku => "shaku",
            Dill => "dill",
            Froodi => "froodi",
            Springtime => "springtime-di",
            Rudi => "rudi",
        }
    }

    pub fn version(self) -> Option<&'static str> {
        match self {
            Hand | Ours => None,
            Shaku => Some("0.6.3"),
            Dill => Some("0.17.2"),
            Froodi => Some("1.0.0-beta.20"),
            Springtime => Some("1.0.4"),
            Rudi => Some("0.8.3"),
        }
    }

    /// At 1,000, shaku takes rustc past 18 GB, and one froodi registry does not compile in minutes.
    pub fn compiles_at(self, n: usize) -> bool {
        n <= 100 || !matches!(self, Shaku | Froodi)
    }

    pub fn has_scopes(self) -> bool {
        matches!(self, Hand | Ours | Dill | Froodi)
    }

    pub fn source(self, n: usize) -> String {
        let (middle, last) = (n / 2, n - 1);
        let body = match self {
            Hand => hand(n, middle),
            Ours => ours(n, middle),
            Shaku => shaku(n, middle),
            Dill => dill(n, middle, last),
            Froodi => froodi(n, middle, last),
            Springtime => springtime(n, middle, last),
            Rudi => rudi(n, middle, last),
        };
        let other =
            if self == Ours { "other" } else { "|name| panic!(\"no measurement `{name}`\")" };
        format!(
            "#![recursion_limit = \"16384\"]\n#![allow(warnings)]\nmod harness;\nuse std::sync::Arc;\nuse harness::App;\n\
             {body}\nfn main() {{ harness::main::<Wired>({other}) }}\n"
        )
    }
}

fn greeter(component: usize) -> String {
    format!("impl Greeter for C{component} {{ fn greet(&self) -> u32 {{ 1 }} }}")
}

fn plain_structs(n: usize, middle: usize) -> String {
    let (components, three) =
        (lines(n, |i| format!("struct C{i} {{ {} }}", arcs(&held_by(i)))), arcs(&FIRST_THREE));
    format!(
        "use harness::Greeter;\n{components}struct Job {{ {three} }}\nstruct Session {{ {three} }}\n{}",
        greeter(middle)
    )
}

fn hand(n: usize, middle: usize) -> String {
    let (structs, fields) = (plain_structs(n, middle), lines(n, |i| format!("c{i}: Arc<C{i}>,")));
    let built = lines(n, |i| {
        format!(
            "let c{i} = Arc::new(C{i} {{ {} }});",
            each(&held_by(i), |f, c| format!("f{f}: c{c}.clone(), "))
        )
    });
    let (names, three) = (
        lines(n, |i| format!("c{i},")),
        each(&FIRST_THREE, |f, c| format!("f{f}: self.c{c}.clone(), ")),
    );
    format!(
        "{structs}
        struct Wired {{ greeter: Arc<dyn Greeter>, {fields} }}
        impl App for Wired {{
            fn start() -> Self {{ {built} Self {{ greeter: c{middle}.clone(), {names} }} }}
            fn get(&mut self) -> impl Sized {{ self.c{middle}.clone() }}
            fn get_trait(&mut self) -> impl Sized {{ self.greeter.clone() }}
            fn prototype(&mut self) -> impl Sized {{ Arc::new(Job {{ {three} }}) }}
            fn scope(&mut self) {{
                let scope = std::hint::black_box(Arc::new(std::sync::OnceLock::new()));
                std::hint::black_box(scope.get_or_init(|| Arc::new(Session {{ {three} }})).clone());
            }}
        }}"
    )
}

fn ours(n: usize, middle: usize) -> String {
    let (components, three) = (
        lines(n, |i| format!("#[component] struct C{i} {{ {} }}", arcs(&held_by(i)))),
        arcs(&FIRST_THREE),
    );
    let greeter = greeter(middle);
    format!(
        "use harness::Greeter;
        use ioc_core::prelude::*;
        {components}
        #[component] {greeter}
        #[component] #[scope(prototype)] struct Job {{ {three} }}
        #[component] #[scope(request)] struct Session {{ {three} }}
        struct Wired(ApplicationContext);
        impl App for Wired {{
            fn start() -> Self {{ Self(ApplicationContext::scan().unwrap()) }}
            fn get(&mut self) -> impl Sized {{ self.0.get::<C{middle}>().unwrap() }}
            fn get_trait(&mut self) -> impl Sized {{ self.0.get::<dyn Greeter>().unwrap() }}
            fn prototype(&mut self) -> impl Sized {{ self.0.get::<Job>().unwrap() }}
            fn scope(&mut self) {{
                let scope = self.0.enter_scope(\"request\").unwrap();
                std::hint::black_box(scope.get::<Session>().unwrap());
                scope.close().unwrap();
            }}
        }}

        fn other(name: &str) -> f64 {{
            #[cfg(feature = \"allocation-counter\")]
            if name == \"heap\" {{
                return allocation_counter::measure(|| std::mem::forget(Wired::start())).bytes_current as f64;
            }}
            threads(name)
        }}

        /// Calls of `get_ref` per nanosecond, on all threads together.
        fn threads(count: &str) -> f64 {{
            let Wired(context) = &Wired::start();
            let rate = || 1.0 / harness::per_call(|| drop(std::hint::black_box(std::hint::black_box(context).get_ref::<C{middle}>().unwrap())));
            std::thread::scope(|scope| {{
                let threads: Vec<_> = (0..count.parse().unwrap()).map(|_: u8| scope.spawn(rate)).collect();
                threads.into_iter().map(|thread| thread.join().unwrap()).sum()
            }})
        }}"
    )
}

fn shaku(n: usize, middle: usize) -> String {
    let injected =
        |held: &[usize]| each(held, |f, c| format!("#[shaku(inject)] f{f}: Arc<dyn I{c}>, "));
    let components = lines(n, |i| {
        let fields = injected(&held_by(i));
        format!(
            "trait I{i}: Interface {{}} #[derive(Component)] #[shaku(interface = I{i})] struct C{i} {{ {fields} }} impl I{i} for C{i} {{}}"
        )
    });
    let (names, three) = (lines(n, |i| format!("C{i},")), injected(&FIRST_THREE));
    format!(
        "use shaku::{{Component, HasComponent, HasProvider, Interface, Provider, module}};
        {components}
        trait Work {{}}
        #[derive(Provider)] #[shaku(interface = Work)] struct Job {{ {three} }}
        impl Work for Job {{}}
        module! {{ Wired {{ components = [{names}], providers = [Job] }} }}
        impl App for Wired {{
            fn start() -> Self {{ Self::builder().build() }}
            fn get(&mut self) -> impl Sized {{ HasComponent::<dyn I{middle}>::resolve(self) }}
            fn get_trait(&mut self) -> impl Sized {{ HasComponent::<dyn I{middle}>::resolve(self) }}
            fn prototype(&mut self) -> impl Sized {{ HasProvider::<dyn Work>::provide(self).unwrap() }}
        }}"
    )
}

fn dill(n: usize, middle: usize, last: usize) -> String {
    let components = lines(n, |i| {
        let interface = if i == middle { "#[interface(dyn Greeter)]" } else { "" };
        format!(
            "#[component] {interface} #[scope(Singleton)] struct C{i} {{ {} }}",
            arcs(&held_by(i))
        )
    });
    let (added, three, greeter) =
        (lines(n, |i| format!("builder.add::<C{i}>();")), arcs(&FIRST_THREE), greeter(middle));
    format!(
        "use dill::*;
        use harness::Greeter;
        {components} {greeter}
        #[component] struct Job {{ {three} }}
        #[component] #[scope(dill::scopes::Transaction)] struct Session {{ {three} }}
        struct Wired(Catalog);
        impl App for Wired {{
            fn start() -> Self {{
                let mut builder = Catalog::builder();
                {added}
                let catalog = builder.add::<Job>().add::<Session>().build();
                catalog.get_one::<C{last}>().unwrap();
                Self(catalog)
            }}
            fn get(&mut self) -> impl Sized {{ self.0.get_one::<C{middle}>().unwrap() }}
            fn get_trait(&mut self) -> impl Sized {{ self.0.get_one::<dyn Greeter>().unwrap() }}
            fn prototype(&mut self) -> impl Sized {{ self.0.get_one::<Job>().unwrap() }}
            fn scope(&mut self) {{
                let scope = self.0.builder_chained().add_value(dill::scopes::TransactionCache::new()).build();
                std::hint::black_box(scope.get_one::<Session>().unwrap());
            }}
        }}"
    )
}

fn froodi(n: usize, middle: usize, last: usize) -> String {
    let provider = |name: &str, held: &[usize]| {
        let (parameters, fields) = (
            each(held, |f, c| format!("Inject(f{f}): Inject<C{c}>, ")),
            each(held, |f, _| format!("f{f}, ")),
        );
        format!("provide(|{parameters}| Ok({name} {{ {fields} }})),")
    };
    let (structs, providers) =
        (plain_structs(n, middle), lines(n, |i| provider(&format!("C{i}"), &held_by(i))));
    let [job, session] = ["Job", "Session"].map(|name| provider(name, &FIRST_THREE));
    format!(
        "use froodi::{{Container, DefaultScope, Inject, registry}};
        {structs}
        struct Wired(Container);
        impl App for Wired {{
            fn start() -> Self {{
                let container = Container::new(registry! {{
                    scope(DefaultScope::App) [ {providers} {job} provide(|Inject(c): Inject<C{middle}>| Ok(c as Arc<dyn Greeter>)), ],
                    scope(DefaultScope::Request) [ {session} ],
                }});
                container.get::<C{last}>().unwrap();
                Self(container)
            }}
            fn get(&mut self) -> impl Sized {{ self.0.get::<C{middle}>().unwrap() }}
            fn get_trait(&mut self) -> impl Sized {{ self.0.get::<Arc<dyn Greeter>>().unwrap() }}
            fn prototype(&mut self) -> impl Sized {{ Arc::new(self.0.get_transient::<Job>().unwrap()) }}
            fn scope(&mut self) {{
                let scope = self.0.clone().enter().with_scope(DefaultScope::Request).build().unwrap();
                std::hint::black_box(scope.get::<Session>().unwrap());
                scope.close();
            }}
        }}"
    )
}

fn springtime(n: usize, middle: usize, last: usize) -> String {
    let fields = |held: &[usize]| each(held, |f, c| format!("f{f}: ComponentInstancePtr<C{c}>, "));
    let components =
        lines(n, |i| format!("#[derive(Component)] struct C{i} {{ {} }}", fields(&held_by(i))));
    let (three, greeter) = (fields(&FIRST_THREE), greeter(middle));
    format!(
        "use springtime_di::factory::{{ComponentFactory, ComponentFactoryBuilder}};
        use springtime_di::instance_provider::{{ComponentInstancePtr, TypedComponentInstanceProvider}};
        use springtime_di::{{Component, component_alias, injectable}};
        #[injectable] trait Greeter {{ fn greet(&self) -> u32; }}
        {components}
        #[component_alias] {greeter}
        #[derive(Component)] #[component(scope = \"PROTOTYPE\")] struct Job {{ {three} }}
        struct Wired(ComponentFactory);
        impl App for Wired {{
            fn start() -> Self {{
                let mut factory = ComponentFactoryBuilder::new().unwrap().build();
                factory.primary_instance_typed::<C{last}>().unwrap();
                Self(factory)
            }}
            fn get(&mut self) -> impl Sized {{ self.0.primary_instance_typed::<C{middle}>().unwrap() }}
            fn get_trait(&mut self) -> impl Sized {{ self.0.primary_instance_typed::<dyn Greeter + Send + Sync>().unwrap() }}
            fn prototype(&mut self) -> impl Sized {{ self.0.primary_instance_typed::<Job>().unwrap() }}
        }}"
    )
}

fn rudi(n: usize, middle: usize, last: usize) -> String {
    let maker = |scope: &str, name: &str, held: &[usize]| {
        let (parameters, fields) = (arcs(held), each(held, |f, _| format!("f{f}, ")));
        format!(
            "#[{scope}] fn Make{name}({parameters}) -> Arc<{name}> {{ Arc::new({name} {{ {fields} }}) }}"
        )
    };
    let (structs, makers) =
        (plain_structs(n, middle), lines(n, |i| maker("Singleton", &format!("C{i}"), &held_by(i))));
    let job = maker("Transient", "Job", &FIRST_THREE);
    format!(
        "use rudi::{{Context, Singleton, Transient}};
        {structs} {makers} {job}
        #[Singleton] fn MakeGreeter(c: Arc<C{middle}>) -> Arc<dyn Greeter> {{ c }}
        struct Wired(Context);
        impl App for Wired {{
            fn start() -> Self {{
                let mut context = Context::auto_register();
                context.resolve::<Arc<C{last}>>();
                Self(context)
            }}
            fn get(&mut self) -> impl Sized {{ self.0.resolve::<Arc<C{middle}>>() }}
            fn get_trait(&mut self) -> impl Sized {{ self.0.resolve::<Arc<dyn Greeter>>() }}
            fn prototype(&mut self) -> impl Sized {{ self.0.resolve::<Arc<Job>>() }}
        }}"
    )
}

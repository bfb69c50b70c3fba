//! The macros, documented here because their examples need this crate.

/// Declares a bean, adds to one, or offers it as a trait object.
///
/// - On a **struct** it declares a bean that is built from its fields.
/// - On an **inherent impl** it lets the impl hold a constructor, setters, hooks, listeners and
///   `#[bean]` functions. With a constructor the struct needs no annotation, which also serves enums.
/// - On a **trait impl** it makes every bean of the type a candidate for `dyn Trait`.
///
/// | Argument | Meaning |
/// |---|---|
/// | `"name"`, `name = "name"` | the bean's name, in place of the type's in snake case |
/// | `aliases("a", "b")` | further names |
/// | `provides(dyn A, dyn B)` | traits to offer, whose impls are not annotated |
/// | `for(Table<A>, Table<B>)` | the instances of a generic item |
/// | `factory_bean` | on a trait impl: the trait is [`FactoryBean`](crate::FactoryBean) under another name |
/// | `crate = path` | where `ioc-core` is, if it was renamed |
///
/// ```
/// # use std::sync::Arc;
/// # use ioc_core::prelude::*;
/// trait Clock: Send + Sync { fn now(&self) -> u64; }
///
/// #[component]
/// struct FrozenClock;
///
/// #[component]
/// impl Clock for FrozenClock { fn now(&self) -> u64 { 7 } }
///
/// #[component]
/// struct Alarm { clock: Arc<dyn Clock> }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(context.get::<Alarm>()?.clock.now(), 7);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::component;

/// A [`#[component]`](macro@component) that holds business logic. It takes the same arguments, and carries
/// `component` as a meta-annotation.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[service]
/// struct Billing;
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert!(context.contains_bean("billing"));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::service;

/// A [`#[component]`](macro@component) that stores data. It takes the same arguments, and carries
/// `component` as a meta-annotation.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[repository(for(Table<u8>, Table<String>))]
/// struct Table<T> { #[init] rows: Vec<T> }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert!(context.get::<Table<String>>()?.rows.is_empty());
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::repository;

/// A [`#[component]`](macro@component) that takes requests. It takes the same arguments, and carries
/// `component` as a meta-annotation.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[controller("users")]
/// struct UserController;
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert!(context.contains_bean("users"));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::controller;

/// A [`#[component]`](macro@component) that defines other beans. It takes the same arguments, and carries
/// `component` as a meta-annotation.
///
/// A type with only static `#[bean]`s and no annotation on its struct is not itself a bean.
///
/// ```
/// # use ioc_core::prelude::*;
/// struct Network;
///
/// #[configuration]
/// impl Network {
///     #[bean]
///     fn port() -> u16 { 8080 }
/// }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert!(context.bean_names().eq(["port"]));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::configuration;

/// Like [`#[component]`](macro@component), but scanning skips it. It is for types that are
/// imported, registered, or named by a definition.
///
/// `class = "com.example.Person"` gives it a further name for XML and
/// [`BeanDefinition::of_class`](crate::BeanDefinition::of_class).
///
/// ```
/// # use ioc_core::prelude::*;
/// #[injectable(class = "com.example.Person")]
/// struct Person { #[value] name: String }
///
/// let kim = BeanDefinition::of_class("com.example.Person").with_property("name", "Kim");
/// let context = ApplicationContext::builder().definition("kim", kim).build()?;
/// assert_eq!(context.get::<Person>()?.name, "Kim");
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::injectable;

/// Makes a bean of a `serde::Deserialize` struct, from the properties below a prefix. It needs the
/// feature `config`.
///
/// ```
/// # use ioc_core::prelude::*;
/// # #[cfg(feature = "config")] {
/// #[configuration_properties("db")]
/// #[derive(serde::Deserialize)]
/// struct Database { max_size: u32 }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).args(["--db.max-size=4"]).build()?;
/// assert_eq!(context.get::<Database>()?.max_size, 4);
/// # }
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::configuration_properties;

/// Declares the bean that a function returns: a free function, or one in an annotated impl.
///
/// It returns `T`, `Arc<T>`, `Arc<dyn Trait>` or `Box<dyn Trait>`, bare or in a `Result`, and may be
/// `async`. Its parameters are injected. It takes the `name`, `aliases`, `provides` and `crate` of
/// [`#[component]`](macro@component), and `init = method` and `destroy = method`.
///
/// Calling a sibling `#[bean]` would build a second instance, and is a compile error.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[bean]
/// fn address() -> Result<std::net::SocketAddr, std::net::AddrParseError> { "127.0.0.1:80".parse() }
///
/// #[bean(init = shout)]
/// fn banner(address: &std::net::SocketAddr) -> Banner { Banner(format!("on {address}")) }
///
/// struct Banner(String);
/// impl Banner { fn shout(&mut self) { self.0.make_ascii_uppercase() } }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(context.get::<Banner>()?.0, "ON 127.0.0.1:80");
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::bean;

/// Wins among several candidates, unless a qualifier rules it out.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[bean] #[primary] fn http() -> u16 { 80 }
/// #[bean] fn admin() -> u16 { 9000 }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(*context.get::<u16>()?, 80);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::primary;

/// Gives way to a sole candidate that is no fallback.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[bean] #[fallback] fn standard() -> u16 { 80 }
/// #[bean] fn chosen() -> u16 { 8080 }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(*context.get::<u16>()?, 8080);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::fallback;

/// Wraps every bean of the one trait that it both provides and takes.
///
/// Each such bean gets an instance of its own, which lives as long as the bean does. Whoever asks
/// for the trait gets the wrapped bean, under the bean's own name. A `#[qualifier]` on the inner
/// point narrows which beans it wraps, and the lowest `#[order]` is the outermost.
///
/// A decorator is no candidate, conditions do not count it, and it does not wrap a
/// [replacement](crate::ContextBuilder::replace).
///
/// ```
/// # use std::sync::Arc;
/// # use ioc_core::prelude::*;
/// trait Voice: Send + Sync { fn say(&self) -> String; }
///
/// #[component(provides(dyn Voice))]
/// struct Parrot;
/// impl Voice for Parrot { fn say(&self) -> String { "hello".into() } }
///
/// #[component(provides(dyn Voice))]
/// #[decorator]
/// struct Loud(Arc<dyn Voice>);
/// impl Voice for Loud { fn say(&self) -> String { self.0.say().to_uppercase() } }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(context.get_named::<dyn Voice>("parrot")?.say(), "HELLO");
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::decorator;

/// Lets a [`MethodInterceptor`](crate::MethodInterceptor) stand between the callers and the beans of a trait.
///
/// It goes above `#[automock]` and `#[async_trait]`. A method can have [`#[annotate]`](macro@annotate)s, here or in an
/// annotated impl. The trait must be usable as a `dyn Trait` behind an `Arc`, and its supertraits must
/// be interceptable too, or be `Debug`, `Display`, `Error` or one that every type has. `crate = path` says where
/// `ioc-core` is, if it was renamed.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[derive(Annotation)]
/// struct Audited;
///
/// #[interceptable]
/// trait Accounts: Send + Sync {
///     #[annotate(Audited)]
///     fn close(&self, owner: &str) -> Result<(), BoxError>;
/// }
/// ```
#[cfg(feature = "intercept")]
pub use ioc_macros::interceptable;

/// Sets the scope, quoted or not: `singleton`, `prototype`, `request`, or one that the builder declares.
///
/// ```
/// # use std::sync::Arc;
/// # use ioc_core::prelude::*;
/// #[component]
/// #[scope(prototype)]
/// struct Job;
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert!(!Arc::ptr_eq(&context.get::<Job>()?, &context.get::<Job>()?));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::scope;

/// Builds a singleton on its first request. On a configuration it is the default for the `#[bean]`s,
/// which `#[lazy(false)]` overrides. A lazy bean is still checked at the start.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[bean]
/// #[lazy]
/// fn report() -> Result<String, &'static str> { Err("no printer") }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(context.get::<String>().unwrap_err().kind(), ErrorKind::CreationFailed);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::lazy;

/// On a bean, a label. On a field, a parameter or a setter, it admits only the beans with that
/// label, name or alias. It comes before every tie-break.
///
/// ```
/// # use std::sync::Arc;
/// # use ioc_core::prelude::*;
/// #[bean] #[primary] fn http() -> u16 { 80 }
/// #[bean] #[qualifier("secure")] fn https() -> u16 { 443 }
///
/// #[component]
/// struct Login { #[qualifier("secure")] port: Arc<u16> }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(*context.get::<Login>()?.port, 443);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::qualifier;

/// Sorts collections, listeners, post-processors and rival defaults: the lowest `i32` first, and
/// beans without one last. It never picks a single candidate.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[bean] fn last() -> char { 'b' }
/// #[bean] #[order(1)] fn first() -> char { 'a' }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(*context.get_all::<char>()?[0], 'a');
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::order;

/// Names beans that are built before this one and destroyed after it, though it is not given them.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[component] struct Migrations;
/// #[component] #[depends_on("migrations")] struct Orders;
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert!(context.graph().dependencies_of("orders").eq(["migrations"]));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::depends_on;

/// Says whom the bean is for: `application`, `support` or `infrastructure`. It changes no wiring.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[component]
/// #[role(infrastructure)]
/// struct Plumbing;
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(context.bean_definition("plumbing")?.role(), BeanRole::Infrastructure);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::role;

/// Describes the bean, in place of its doc comment.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[component]
/// #[description("Takes orders.")]
/// struct Till;
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(context.bean_definition("till")?.description(), Some("Takes orders."));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::description;

/// With `false`, the bean is never injected by type. It can still be had by name.
///
/// ```
/// # use std::sync::Arc;
/// # use ioc_core::prelude::*;
/// #[bean] #[autowire_candidate(false)] fn spare() -> u8 { 1 }
/// #[component] struct Shelf(Option<Arc<u8>>);
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert!(context.get::<Shelf>()?.0.is_none());
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::autowire_candidate;

/// Attaches constants of one's own [annotations](macro@Annotation) to a type, a field or a function.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[derive(Annotation)]
/// struct Route { path: &'static str }
///
/// #[controller]
/// #[annotate(Route { path: "/users" })]
/// struct Users;
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert!(context.bean_names_with::<Route>().eq(["users"]));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::annotate;

/// Keeps the item only if an expression over the active profiles holds: `!`, `&`, `|` and
/// parentheses. Of several expressions, one is enough.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[component]
/// #[profile("dev & !cloud")]
/// struct SampleData;
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).profile("dev").build()?;
/// assert!(context.contains_bean("sample_data"));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::profile;

/// Keeps the item only if a [`Condition`](crate::Condition) matches.
///
/// ```
/// # use ioc_core::prelude::*;
/// struct InContainer;
///
/// impl Condition for InContainer {
///     fn matches(context: &ConditionContext<'_>) -> bool { context.environment().contains("pod.name") }
/// }
///
/// #[component]
/// #[conditional(InContainer)]
/// struct Probe;
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).property("pod.name", "a").build()?;
/// assert!(context.contains_bean("probe"));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::conditional;

/// Keeps the item only if a property has `having_value`, in any case, or without that anything but
/// `false`. `match_if_missing = true` keeps it when the property is not set.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[component]
/// #[conditional_on_property("cache.kind", having_value = "memory", match_if_missing = true)]
/// struct MemoryCache;
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).property("cache.kind", "disk").build()?;
/// assert!(!context.contains_bean("memory_cache"));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::conditional_on_property;

/// Keeps the item only if there is a bean of each given type, wherever and whenever it is declared.
///
/// ```
/// # use std::sync::Arc;
/// # use ioc_core::prelude::*;
/// trait Mailer: Send + Sync {}
///
/// #[component]
/// #[conditional_on_bean(dyn Mailer)]
/// struct Newsletter(Arc<dyn Mailer>);
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert!(!context.contains_bean("newsletter"));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::conditional_on_bean;

/// Makes a default: keeps the item only if there is no other bean of the given types, or without
/// any, of its own type or a trait that it provides. Of two defaults the lower `#[order]` wins.
///
/// ```
/// # use std::sync::Arc;
/// # use ioc_core::prelude::*;
/// #[bean]
/// #[conditional_on_missing_bean]
/// fn default_port() -> u16 { 80 }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).instance("port", Arc::new(81_u16)).build()?;
/// assert_eq!(*context.get::<u16>()?, 81);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::conditional_on_missing_bean;

/// Keeps the item only if an annotated type with that path is linked into the program.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[component]
/// #[conditional_on_class("metrics_starter::Exporter")]
/// struct Gauges;
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert!(!context.contains_bean("gauges"));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::conditional_on_class;

/// Keeps the item only if no annotated type with that path is linked into the program.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[component]
/// #[conditional_on_missing_class("metrics_starter::Exporter")]
/// struct NoMetrics;
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert!(context.contains_bean("no_metrics"));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::conditional_on_missing_class;

/// Brings in types with their beans and their own imports, the choice of a
/// [`selector`](crate::ImportSelector), or the definitions of a
/// [`registrar`](crate::ImportBeanDefinitionRegistrar). Twice is once; a loop is an error.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[injectable]
/// struct Auditor;
///
/// #[configuration]
/// #[import(Auditor)]
/// struct Security;
///
/// let context = ApplicationContext::builder().register::<Security>().build()?;
/// assert!(context.contains_bean("auditor"));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::import;

/// Scans modules: those named, those that define the types given as `of = Type`, or with no
/// arguments the item's own. Naming a crate links it.
///
/// A path must be the defining one, under the crate's real name; `of` has no such limit.
///
/// ```
/// # use ioc_core::prelude::*;
/// mod web {
///     #[ioc_core::controller]
///     pub struct Home;
/// }
///
/// #[configuration]
/// #[component_scan(of = web::Home)]
/// struct App;
///
/// let context = ApplicationContext::builder().register::<App>().build()?;
/// assert!(context.contains_bean("home"));
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::component_scan;

/// Marks the constructor, which has no `self` and replaces field injection, or a setter. Both may
/// be fallible or `async`. On a field or a parameter, `#[autowired(clone)]` takes a clone of the bean.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[bean] fn port() -> u16 { 80 }
///
/// struct Client { url: String }
///
/// #[component]
/// impl Client {
///     #[autowired]
///     fn new(#[autowired(clone)] port: u16) -> Self { Self { url: format!("localhost:{port}") } }
/// }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(context.get::<Client>()?.url, "localhost:80");
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::autowired;

/// Fills a field or a parameter from configuration or from its definition.
///
/// - `#[value("${key:default}")]`: text with placeholders, converted by
///   [`FromValue`](crate::FromValue), or else by `FromStr`.
/// - `#[value]`: the definition's property or argument, which must be there.
/// - `#[value(default)]`: the same, or else `Default`.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[component]
/// struct Server { #[value("${server.timeout:30s}")] timeout: std::time::Duration }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(context.get::<Server>()?.timeout.as_secs(), 30);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::value;

/// Marks a field that is not injected: it starts as `Default`, or as the given expression.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[component]
/// struct Retries { #[init] used: u8, #[init(3)] allowed: u8 }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(context.get::<Retries>()?.allowed, 3);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::init;

/// Runs a method after injection. It takes `&self`, `&mut self` or `self: Arc<Self>`, and may be
/// fallible or `async`.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[component]
/// struct Cache { #[init] is_warm: bool }
///
/// #[component]
/// impl Cache {
///     #[post_construct]
///     fn warm_up(&mut self) { self.is_warm = true }
/// }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert!(context.get::<Cache>()?.is_warm);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::post_construct;

/// Runs a method when the bean's context or scope closes. It takes `&self`, and may be fallible or
/// `async`. Prototypes are never destroyed.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[component]
/// struct Journal;
///
/// #[component]
/// impl Journal {
///     #[pre_destroy]
///     fn flush(&self) -> Result<(), &'static str> { Err("the disk is full") }
/// }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(context.close().unwrap_err().kind(), ErrorKind::DestructionFailed);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::pre_destroy;

/// Has a method hear the events of its parameter's type. It may be fallible or `async`, and may
/// have an `#[order]` of its own.
///
/// ```
/// # use ioc_core::prelude::*;
/// struct Placed(u8);
///
/// #[service]
/// struct Stock;
///
/// #[service]
/// impl Stock {
///     #[event_listener]
///     fn reserve(&self, order: &Placed) -> Result<(), &'static str> {
///         if order.0 > 9 { Err("sold out") } else { Ok(()) }
///     }
/// }
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// assert_eq!(context.publish(Placed(10)).unwrap_err().kind(), ErrorKind::ListenerFailed);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::event_listener;

/// Lets a definition name a function as its init, destroy or factory method. A callable `close` is
/// the destroy method unless the definition says otherwise.
///
/// ```
/// # use ioc_core::prelude::*;
/// struct Greetings;
///
/// #[injectable]
/// impl Greetings {
///     #[callable]
///     fn to(#[value] name: &str) -> String { format!("hello, {name}") }
/// }
///
/// let greeting = BeanDefinition::of::<Greetings>().with_factory_method("to").with_arg(0, "Kim");
/// let context = ApplicationContext::builder().definition("greeting", greeting).build()?;
/// assert_eq!(*context.get::<String>()?, "hello, Kim");
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::callable;

/// Runs a method of a singleton once, on a task of its own, when the application is
/// [run](crate::ContextBuilder::run).
///
/// It takes `&self`, and a [`Shutdown`](crate::Shutdown) if it likes. If it fails or panics, the
/// application stops. A synchronous one runs on the blocking pool.
///
/// ```standalone_crate
/// # use ioc_core::prelude::*;
/// #[service]
/// struct Outbox;
///
/// #[service]
/// impl Outbox {
///     #[background_task]
///     async fn deliver(&self, shutdown: Shutdown) { shutdown.requested().await }
/// }
///
/// # #[tokio::main] async fn main() -> ioc_core::Result<()> {
/// ApplicationContext::builder().scan().run_until(async {}).await
/// # }
/// ```
#[cfg(feature = "tokio")]
pub use ioc_macros::background_task;

/// Runs a method of a singleton again and again, while the application is [run](crate::ContextBuilder::run).
///
/// | Argument | Meaning |
/// |---|---|
/// | `fixed_delay = "30s"` | that long from the end of one run to the start of the next |
/// | `fixed_rate = "30s"` | that long from start to start |
/// | `initial_delay = "5s"` | before the first of either, which is otherwise at once |
/// | `cron = "0 0 3 * * *"` | with the feature `cron`: five or six fields, or `-` for never |
/// | `zone = "Europe/Oslo"` | for `cron`, in place of the system's |
///
/// Each may have placeholders. The method is like a [task](macro@background_task), but a run that
/// fails is only logged. Runs never overlap, and missed ones are not made up.
///
/// ```standalone_crate
/// # use ioc_core::prelude::*;
/// #[service]
/// struct Outbox;
///
/// #[service]
/// impl Outbox {
///     #[scheduled(fixed_delay = "${outbox.sweep:30s}")]
///     async fn sweep(&self) {}
/// }
///
/// let faulty = ApplicationContext::builder().scan().property("outbox.sweep", "soon");
/// assert_eq!(faulty.validate().unwrap_err().kind(), ErrorKind::Conversion);
/// ```
#[cfg(feature = "tokio")]
pub use ioc_macros::scheduled;

/// Has a method of a singleton decide whether the application is ready.
///
/// With the feature `web` and `ioc.health.path=/health`, each request for `/health/ready` calls it.
/// Its error is logged, and never sent.
///
/// ```standalone_crate
/// # use ioc_core::prelude::*;
/// #[service]
/// struct Broker;
///
/// #[service]
/// impl Broker {
///     #[health_check]
///     async fn reachable(&self) -> Result<(), BoxError> { Ok(()) }
/// }
///
/// assert!(ApplicationContext::scan()?.graph().explain("broker").unwrap().contains("health check"));
/// # ioc_core::Result::<()>::Ok(())
/// ```
#[cfg(feature = "tokio")]
pub use ioc_macros::health_check;

/// Makes a struct or an enum an annotation, named like the type in snake case.
///
/// | Option | Meaning |
/// |---|---|
/// | `#[annotation(carries(service, scope("prototype")))]` | it has the effect of those stereotypes, modifiers, conditions and imports, unless the item says otherwise |
/// | `#[annotation(meta(CONSTANT, ..))]` | it carries other annotations of one's own |
/// | `#[annotation(alias_for = name)]`, on a field | the field gives the bean's `name`, `qualifier`, `scope` or `profile`, unless it is empty |
/// | `#[annotation(crate = path)]` | where `ioc-core` is |
///
/// A field shows among the attributes if it
/// converts into an [`AttributeValue`](crate::AttributeValue), or else through `Debug`.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[derive(Annotation)]
/// struct Secured { role: &'static str }
///
/// #[derive(Annotation)]
/// #[annotation(meta(Secured { role: "admin" }))]
/// struct AdminOnly;
///
/// #[controller]
/// #[annotate(AdminOnly)]
/// struct Settings;
///
/// let context = ApplicationContext::builder().scan_module(module_path!()).build()?;
/// let metadata = context.bean_definition("settings")?.metadata().unwrap();
/// assert_eq!(metadata.get::<Secured>().unwrap().role, "admin");
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::Annotation;

/// Lets a [`BeanWrapper`](crate::BeanWrapper) reach a struct's fields.
///
/// `#[property(nested)]` marks a field to descend into, or a collection of such, and `#[property(skip)]` one to hide.
/// `#[property(crate = path)]` on the struct says where `ioc-core` is.
///
/// ```
/// # use ioc_core::prelude::*;
/// #[derive(Default, BeanProperties)]
/// struct Limits { max_size: u8 }
///
/// let mut limits = Limits::default();
/// BeanWrapper::new(&mut limits).set("maxSize", "9")?;
/// assert_eq!(limits.max_size, 9);
/// # ioc_core::Result::<()>::Ok(())
/// ```
pub use ioc_macros::BeanProperties;

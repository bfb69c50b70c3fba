//! Which interceptors apply, and what a call through them does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use async_trait::async_trait;
use futures::FutureExt;
use futures::future::BoxFuture;

use crate::support::*;

#[derive(Annotation)]
struct Marked;

struct Unique;

#[interceptable]
#[async_trait]
trait Bank: Send + Sync {
    #[annotate(Marked)]
    fn pay(&self, to: String, cents: u32) -> Result<u32, BoxError>;
    #[annotate(Marked)]
    fn balance(&self) -> u32 {
        7
    }
    #[annotate(Marked)]
    fn name(&self) -> &str {
        "bank"
    }
    #[annotate(Marked)]
    fn burn(&self, _: u8, _: Unique) -> ioc_core::Result<()> {
        Ok(())
    }
    #[annotate(Marked)]
    async fn wait(&self, seconds: u64) -> Result<(), BoxError>;
    fn unmarked(&self) -> u32 {
        1
    }
    async fn unmarked_async(&self) -> u32 {
        2
    }
}

#[injectable(class = "demo.Branch")]
struct Branch(Arc<Log>);

struct Noted(Arc<Log>);

impl Drop for Noted {
    fn drop(&mut self) {
        self.0.add("dropped");
    }
}

#[injectable]
#[async_trait]
impl Bank for Branch {
    fn pay(&self, to: String, cents: u32) -> Result<u32, BoxError> {
        self.0.add(format!("pay {to}"));
        assert_ne!(to, "nobody", "no such account");
        if cents == 0 { Err("too little".into()) } else { Ok(cents) }
    }

    async fn wait(&self, seconds: u64) -> Result<(), BoxError> {
        let _noted = Noted(Arc::clone(&self.0));
        after(seconds).await;
        Ok(())
    }
}

type Script = for<'c> fn(&'c mut Invocation<'_>, &'c Log) -> BoxFuture<'c, Result<(), BoxError>>;

struct Scripted(Script, Arc<Log>);

#[injectable]
#[async_trait]
impl MethodInterceptor for Scripted {
    fn applies_to(&self, method: &MethodMetadata, _: &BeanDefinition) -> bool {
        method.get::<Marked>().is_some()
    }

    async fn invoke(&self, call: &mut Invocation<'_>) -> Result<(), BoxError> {
        (self.0)(call, &self.1).await
    }
}

macro_rules! script {
    (|$call:pat_param, $log:pat_param| $body:expr) => {
        |$call, $log| Box::pin(async move { $body })
    };
}

const PASS: Script = script!(|call, _| Ok(call.proceed().await?));

fn scripted(script: Script) -> BeanDefinition {
    BeanDefinition::supplier(move |log: Arc<Log>| Ok(Scripted(script, log)))
}

/// The first is the outermost.
fn behind(scripts: &[Script]) -> (Arc<dyn Bank>, Arc<Log>) {
    let add = |builder: ContextBuilder, (order, script): (usize, &Script)| {
        builder.definition(format!("i{order}"), scripted(*script).with_order(order as i32))
    };
    let (context, log) = started(
        scripts.iter().enumerate().rev().fold(empty().register::<Branch>(), add).strict(true),
    );
    (context.get().unwrap(), log)
}

#[track_caller]
fn refusal<T: std::fmt::Debug>(outcome: Result<T, BoxError>, mentions: &[&str]) -> ioc_core::Error {
    fails::<()>(
        Err(*outcome.unwrap_err().downcast().unwrap()),
        ErrorKind::InterceptionFailed,
        mentions,
    )
}

fn panic_of<T>(work: impl FnOnce() -> T) -> String {
    *catch_unwind(AssertUnwindSafe(work)).err().unwrap().downcast().unwrap()
}

mod calls {
    use super::*;

    #[test]
    fn go_through_the_interceptors_by_order() {
        let around: Script = script!(|call, log| {
            log.add(format!("{call:?} {:?}", call.argument::<String>(0)));
            call.proceed().await?;
            let result = call.result::<Result<u32, BoxError>>().map(|it| it.as_ref().ok());
            log.add(format!(
                "{:?} {:?} {result:?}",
                call.argument::<String>(0),
                call.argument::<u32>(1)
            ));
            Ok(())
        });
        let doubling: Script = script!(|call, _| {
            call.proceed().await?;
            let cents = *call.argument::<u32>(1).ok_or("gone")?;
            Ok(call.set_result(Ok::<_, BoxError>(cents * 2))?)
        });
        let (bank, log) = behind(&[around, doubling]);
        assert_eq!(bank.pay("kim".into(), 2).unwrap(), 4);
        let first = r#"Invocation { bean: "branch", method: "pay", .. } Some("kim")"#;
        assert_eq!(log.take(), [first, "pay kim", "None Some(2) Some(Some(4))"]);
    }

    #[test]
    fn an_attempt_repeats_all_that_is_inside_it() {
        let twice: Script = script!(|call, log| {
            call.attempt().await?;
            log.add(call.is_err());
            Ok(call.proceed().await?)
        });
        let (bank, log) = behind(&[twice, PASS]);
        assert_eq!(bank.pay("kim".into(), 0).unwrap_err().to_string(), "too little");
        assert_eq!(log.take(), ["pay kim", "true", "pay kim"]);
        fails(
            bank.burn(0, Unique),
            ErrorKind::InterceptionFailed,
            &["`i0` cannot attempt `burn` of `branch`: its argument 1 is not `Clone`"],
        );
    }

    #[test]
    fn a_result_can_be_set_without_the_method() {
        let (bank, log) = behind(&[script!(|call, _| Ok(call.set_result("other")?))]);
        assert_eq!(bank.name(), "other");
        refusal(
            bank.pay("kim".into(), 1),
            &[
                "gave a `&str` for `pay` of `branch`, which returns `Result<u32, Box<dyn Error + Send + Sync>>`",
            ],
        );
        assert_eq!(log.take(), [""; 0]);
    }

    #[test]
    fn a_failure_is_returned_where_it_converts_and_is_a_panic_elsewhere() {
        let failing: Script = script!(|_, _| Err(std::fmt::Error.into()));
        let idle: Script = script!(|_, _| Ok(()));
        let suspending: Script = script!(|_, _| std::future::pending().await);
        let greedy: Script =
            script!(|call, _| Ok(call.proceed().await.and(call.proceed().await)?));
        for (script, words) in [
            (failing, "the interceptor `i1` failed `{}` of `branch`: an error occurred"),
            (idle, "the interceptor `i1` left no result for `{}` of `branch`"),
            (
                suspending,
                "one of the interceptors `i0`, `i1` suspended in the synchronous method `{}` of `branch`",
            ),
            (greedy, "the interceptor `i1` called `{}` of `branch` again after `proceed`"),
        ] {
            let (bank, _) = behind(&[PASS, script]);
            let error = refusal(bank.pay("kim".into(), 1), &["interceptors.rs:"]);
            assert!(error.to_string().starts_with(&words.replace("{}", "pay")), "{error}");
            assert!(panic_of(|| bank.balance()).starts_with(&words.replace("{}", "balance")));
        }
        let error = refusal(behind(&[PASS, failing]).0.pay("kim".into(), 1), &[]);
        assert!(std::error::Error::source(&error).unwrap().is::<std::fmt::Error>());
    }

    #[test]
    fn a_panic_passes_through_the_interceptor() {
        let guarded: Script = script!(|call, log| {
            let caught = AssertUnwindSafe(call.proceed()).catch_unwind().await;
            log.add("unwinding");
            Ok(caught.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?)
        });
        let (bank, log) = behind(&[guarded]);
        assert!(panic_of(|| bank.pay("nobody".into(), 1)).contains("no such account"));
        assert_eq!(
            (log.take(), bank.balance()),
            (vec!["pay nobody".into(), "unwinding".into()], 7)
        );
    }

    #[tokio::test(start_paused = true)]
    async fn cancelling_the_call_or_a_proceed_cancels_the_method() {
        let impatient: Script = script!(|call, log| {
            let outcome = tokio::time::timeout(Duration::from_secs(5), call.proceed()).await;
            log.add("back");
            Ok(outcome??)
        });
        let (bank, log) = behind(&[impatient, PASS]);
        assert!(tokio::time::timeout(Duration::from_secs(1), bank.wait(2)).await.is_err());
        assert_eq!(log.take(), ["dropped"]);
        refusal(bank.wait(9).await, &["deadline has elapsed"]);
        assert_eq!(log.take(), ["dropped", "back"]);
    }

    #[test]
    fn cost_one_allocation_an_interceptor_and_one_more_if_async() {
        #[injectable]
        struct Pass;

        #[injectable]
        #[async_trait]
        impl MethodInterceptor for Pass {
            fn applies_to(&self, method: &MethodMetadata, bean: &BeanDefinition) -> bool {
                method.name() == "balance"
                    || (bean.is_primary() && method.name() == "unmarked_async")
            }

            async fn invoke(&self, call: &mut Invocation<'_>) -> Result<(), BoxError> {
                Ok(call.proceed().await?)
            }
        }
        let count = |work: &dyn Fn() -> u32| allocation_counter::measure(|| _ = work()).count_total;
        for (is_primary, of_async) in [(false, 1), (true, 3)] {
            let branch = BeanDefinition::of::<Branch>().with_primary(is_primary);
            let bank = started(empty().register::<Pass>().definition("branch", branch))
                .0
                .get::<dyn Bank>()
                .unwrap();
            assert_eq!([count(&|| bank.unmarked()), count(&|| bank.balance())], [0, 1]);
            assert_eq!(count(&|| bank.unmarked_async().now_or_never().unwrap()), of_async);
        }
    }
}

mod planning {
    use super::*;

    /// It uses `self`, so it cannot be asked before it is built.
    #[injectable]
    struct Chooser {
        log: Arc<Log>,
        #[value("${method}")]
        method: String,
    }

    #[injectable]
    #[async_trait]
    impl MethodInterceptor for Chooser {
        fn applies_to(&self, method: &MethodMetadata, _: &BeanDefinition) -> bool {
            self.log.add(format!("asked {}", method.name()));
            method.name() == self.method
        }

        async fn invoke(&self, call: &mut Invocation<'_>) -> Result<(), BoxError> {
            Ok(call.set_result(0_u32)?)
        }
    }

    fn chooser(method: &str) -> ContextBuilder {
        empty().register::<Chooser>().property("method", method)
    }

    #[test]
    fn each_method_of_each_bean_is_asked_about_once() {
        let branch = BeanDefinition::of::<Branch>().with_scope("prototype");
        let (context, log) = started(chooser("balance").definition("branch", branch));
        for _ in 0..3 {
            assert_eq!(context.get::<dyn Bank>().unwrap().balance(), 0);
        }
        let methods = ["pay", "balance", "name", "burn", "wait", "unmarked", "unmarked_async"];
        assert_eq!(log.take(), methods.map(|method| format!("asked {method}")));
    }

    #[test]
    fn a_bean_with_no_intercepted_method_gets_no_proxy() {
        for (method, is_bare) in [("none", true), ("balance", false)] {
            let context = started(chooser(method).register::<Branch>()).0;
            let (bank, branch) =
                (context.get::<dyn Bank>().unwrap(), context.get::<Branch>().unwrap());
            assert_eq!(std::ptr::addr_eq(Arc::as_ptr(&bank), Arc::as_ptr(&branch)), is_bare);
        }
    }

    #[test]
    fn the_graph_shows_what_is_known() {
        let builder =
            || logged(chooser("balance").register::<Branch>().definition("pass", scripted(PASS))).0;
        let (planned, running) =
            (builder().validate().unwrap(), builder().build().unwrap().graph());
        assert!(planned.bean_names().eq(["chooser", "branch", "pass", "log"]));
        let (before, after) =
            (planned.explain("branch").unwrap(), running.explain("branch").unwrap());
        assert!(
            before.contains(
                "wrapped by the interceptor `pass`: `pay`, `balance`, `name`, `burn`, `wait`\n"
            ),
            "{before}"
        );
        assert!(
            before.contains("wrapped by the interceptor `chooser`, if it says so once it is built"),
            "{before}"
        );
        assert!(after.contains("wrapped by the interceptor `chooser`: `balance`\n"), "{after}");
        assert!(
            running
                .explain("chooser")
                .unwrap()
                .contains("wraps `branch` as a `dyn suite::interceptors::Bank`: `balance`")
        );
        assert!(
            planned.to_string().contains("branch: Branch [perhaps in chooser, in pass]"),
            "{planned}"
        );
        let json: serde_json::Value = serde_json::from_str(&running.to_json()).unwrap();
        assert_eq!(json["beans"][1]["wrappers"][0]["methods"], serde_json::json!(["balance"]));
    }

    #[test]
    fn a_late_bean_is_intercepted_and_a_late_interceptor_refused() {
        let (context, _) = started(chooser("balance"));
        context.register_bean_definition("branch", BeanDefinition::of::<Branch>()).unwrap();
        assert_eq!(context.get::<dyn Bank>().unwrap().balance(), 0);
        let refused = context.register_bean_definition("pass", scripted(PASS));
        fails(refused, ErrorKind::InvalidDefinition, &["an interceptor cannot be added"]);
    }

    #[test]
    fn a_slice_keeps_the_interceptors_of_its_beans() {
        let (context, _) = started(chooser("balance").register::<Branch>().only::<dyn Bank>());
        assert_eq!(context.get::<dyn Bank>().unwrap().balance(), 0);
    }

    #[test]
    fn its_scope_is_checked() {
        let builder = |scope| {
            let branch = BeanDefinition::of::<Branch>().with_scope(scope);
            logged(
                empty()
                    .definition("guard", scripted(PASS).with_scope("request"))
                    .definition("branch", branch),
            )
            .0
        };
        fails(
            builder("singleton").validate(),
            ErrorKind::ScopeMismatch,
            &["`proxy of branch` (singleton) would outlive `guard`"],
        );
        assert_eq!(
            builder("request")
                .build()
                .unwrap()
                .enter_scope("request")
                .unwrap()
                .get::<dyn Bank>()
                .unwrap()
                .balance(),
            7
        );
    }

    #[injectable]
    #[decorator]
    struct Generous(Arc<dyn Bank>);

    #[injectable]
    #[async_trait]
    impl Bank for Generous {
        fn pay(&self, to: String, cents: u32) -> Result<u32, BoxError> {
            self.0.pay(to.clone(), cents).and(self.0.pay(to, cents))
        }

        async fn wait(&self, _: u64) -> Result<(), BoxError> {
            Ok(())
        }
    }

    const NOTE: Script = script!(|call, log| {
        log.add(format!("call {}", call.bean_name()));
        Ok(call.proceed().await?)
    });

    #[test]
    fn it_stands_outside_the_decorators() {
        let (context, log) = started(
            empty()
                .register::<Branch>()
                .register::<Generous>()
                .definition("note", scripted(NOTE))
                .strict(true),
        );
        context.get::<dyn Bank>().unwrap().pay("kim".into(), 1).unwrap();
        assert_eq!(log.take(), ["call branch", "pay kim", "pay kim"]);
    }

    #[test]
    fn it_stands_outside_those_of_a_bare_trait_object_too() {
        let builder = empty().register::<Generous>().definition("note", scripted(NOTE));
        let branch =
            BeanDefinition::supplier_arc::<dyn Bank, _>(|log| Ok(Arc::new(Branch(log)) as _));
        let (context, log) = started(builder.definition("branch", branch));
        context.get::<dyn Bank>().unwrap().pay("kim".into(), 1).unwrap();
        assert_eq!(log.take(), ["call branch", "pay kim", "pay kim"]);
    }

    #[test]
    fn a_bean_that_hands_on_a_wrapped_one_is_a_warning() {
        #[injectable]
        struct Choice;

        #[injectable]
        impl Choice {
            #[bean]
            fn chosen(branch: Arc<dyn Bank>) -> Arc<dyn Bank> {
                branch
            }
        }
        let builder = || logged(empty().register::<Branch>().register::<Choice>()).0;
        is_clean(builder());
        warns(
            builder().definition("note", scripted(NOTE)),
            &["`chosen` is wrapped, and so is `branch`"],
        );
    }

    #[test]
    fn it_is_never_applied_to_a_bean_that_it_needs() {
        let branch = BeanDefinition::of::<Branch>;
        let needing = |name: &str| scripted(NOTE).with_depends_on(name);
        let (context, log) = started(
            empty()
                .definition("a", branch())
                .definition("b", branch())
                .definition("c", branch())
                .definition("first", needing("a")),
        );
        context.get_all::<dyn Bank>().unwrap().iter().for_each(|bank| _ = bank.balance());
        assert_eq!(log.take(), ["call b", "call c"]);
        assert!(
            context.graph().warnings()[0].to_string().contains("of `a`, but it needs `a` itself")
        );

        // The second needs `b`, which is behind the first, which needs `a`.
        let holding = |name: &str| {
            let supplier = BeanDefinition::supplier(|log: Arc<Log>, _: Lazy<dyn Bank>| {
                Ok(Scripted(NOTE, log))
            });
            supplier.with_arg(1, BeanValue::reference(name))
        };
        let builder = empty().definition("a", branch()).definition("b", branch());
        let (context, log) =
            started(builder.definition("first", holding("a")).definition("second", holding("b")));
        context.get_all::<dyn Bank>().unwrap().iter().for_each(|bank| _ = bank.balance());
        assert_eq!(log.take(), ["call b"]);
    }

    trait Plain: Send + Sync {
        fn save(&self) {}
    }

    #[injectable]
    struct Ledger;

    #[injectable]
    impl Plain for Ledger {
        #[annotate(Marked)]
        fn save(&self) {}
    }

    #[injectable]
    struct Till;

    #[injectable]
    impl Till {
        #[annotate(Marked)]
        fn open(&self) {}
    }

    #[injectable]
    impl std::fmt::Display for Till {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("till")
        }
    }

    #[interceptable]
    trait Safe: Send + Sync {
        fn lock(&self);
    }

    struct Steel;

    #[injectable]
    impl Safe for Steel {
        #[annotate(Marked)]
        fn lock(&self) {}
    }

    #[injectable]
    struct Vaults;

    #[injectable]
    impl Vaults {
        #[bean]
        fn vault() -> Arc<dyn Safe> {
            Arc::new(Steel)
        }
    }

    #[test]
    fn a_method_out_of_reach_is_a_warning() {
        let builder = || logged(empty().definition("pass", scripted(PASS))).0;
        warns(
            builder().register::<Ledger>(),
            &[
                "`pass` would apply to `save` of `ledger`",
                "Plain` is not interceptable",
                "interceptors.rs:",
            ],
        );
        warns(
            builder().register::<Till>(),
            &["`open` of `till`", "only calls through a trait object"],
        );
        warns(builder().register::<Vaults>(), &["`lock` of `vault`", "hides the impl of"]);
        warns(builder().instance::<dyn Safe>("safe", Arc::new(Steel)), &["hides the impl of"]);
        warns(builder().scope_value::<dyn Bank>("request"), &["that is a scope value"]);
        is_clean(builder().register::<Ledger>().register::<Branch>().only::<Branch>());
    }

    mod free {
        use super::*;

        #[ioc_core::axum::get_mapping("/safe")]
        #[annotate(Marked)]
        async fn peek() {}

        #[test]
        fn so_is_a_mapped_function() {
            let builder = logged(here!().definition("pass", scripted(PASS))).0;
            warns(builder, &["`pass` would apply to `peek`", "that the function calls"]);
        }
    }

    #[test]
    fn an_interceptor_of_everything_is_not_meant_for_a_types_own_methods() {
        #[injectable]
        struct Timer;

        #[injectable]
        #[async_trait]
        impl MethodInterceptor for Timer {
            fn applies_to(&self, _: &MethodMetadata, _: &BeanDefinition) -> bool {
                true
            }

            async fn invoke(&self, call: &mut Invocation<'_>) -> Result<(), BoxError> {
                Ok(call.proceed().await?)
            }
        }
        is_clean(empty().register::<Timer>().register::<Till>());
    }

    #[test]
    fn one_that_has_to_be_built_warns_at_the_start() {
        let builder = || logged(chooser("save").register::<Ledger>()).0;
        let log = traced(|| assert_eq!(builder().build().unwrap().graph().warnings().len(), 1));
        assert_eq!(log.matches("would apply to `save` of `ledger`").count(), 1, "{log}");
        fails(builder().strict(true).build(), ErrorKind::CreationFailed, &["is not interceptable"]);
    }
}

mod replaced {
    use super::*;

    fn from_xml(element: &str) -> ContextBuilder {
        let xml = format!("<beans><bean id='branch' class='demo.Branch'>{element}</bean></beans>");
        let mut registry = BeanDefinitionRegistry::new();
        ioc_core::xml::XmlBeanDefinitionReader::new(&mut registry)
            .load_file(folder(&[("a.xml", xml)]).path().join("a.xml"))
            .unwrap();
        let zero = scripted(script!(|call, _| Ok(call.set_result(0_u32)?)));
        logged(empty().registry(registry).definition("zero", zero.with_order(-1))).0
    }

    #[tokio::test]
    async fn the_replacer_stands_for_the_method() {
        let builder = from_xml(
            "<replaced-method name='unmarkedAsync' replacer='zero'/><replaced-method name='balance' replacer='zero'/>",
        );
        let plus_one = scripted(script!(|call, _| {
            call.proceed().await?;
            Ok(call.set_result(call.result::<u32>().ok_or("no number")? + 1)?)
        }));
        let bank = builder.definition("plus", plus_one).build().unwrap().get::<dyn Bank>().unwrap();
        assert_eq!((bank.unmarked_async().await, bank.unmarked(), bank.balance()), (0, 1, 1));
    }

    #[test]
    fn its_faults_are_in_the_report() {
        for (element, kind, words) in [
            (
                "name='balanse' replacer='zero'",
                ErrorKind::InvalidDefinition,
                "did you mean `balance`?",
            ),
            ("name='balance' replacer='zer'", ErrorKind::NoSuchBean, "did you mean `zero`?"),
            ("name='balance' replacer='log'", ErrorKind::TypeMismatch, "MethodInterceptor"),
            ("name='balance'", ErrorKind::InvalidDefinition, "has no `replacer`"),
        ] {
            fails(
                from_xml(&format!("<replaced-method {element}/>")).validate(),
                kind,
                &[words, "a.xml:1"],
            );
        }
        let needy = from_xml("<replaced-method name='balance' replacer='needy'/>")
            .definition("needy", scripted(PASS).with_depends_on("branch"));
        fails(needy.validate(), ErrorKind::InvalidDefinition, &["since it needs that bean"]);
    }
}

mod spans {
    use super::*;

    #[interceptable]
    trait Job: Send + Sync {
        #[annotate(Traced)]
        fn run(&self, secret: &str) -> Result<(), BoxError> {
            tracing::info!("working");
            Err(secret.len().to_string().into())
        }
        fn quiet(&self) {
            tracing::info!("resting");
        }
    }

    #[component(provides(dyn Job))]
    struct Nightly;
    impl Job for Nightly {}

    #[injectable(provides(dyn Job))]
    #[annotate(Traced)]
    struct Hourly;
    impl Job for Hourly {}

    #[test]
    fn a_marked_type_has_every_method_traced() {
        let job = empty().register::<Hourly>().build().unwrap().get::<dyn Job>().unwrap();
        assert!(traced(|| job.quiet()).contains(r#"method="quiet""#));
    }

    #[test]
    fn a_marked_method_needs_nothing_else() {
        let context = here!().strict(true).build().unwrap();
        assert_eq!(names(&context), ["nightly"]);
        let job = context.get::<dyn Job>().unwrap();
        let log = traced(|| {
            job.run("hunter2").unwrap_err();
            job.quiet();
        });
        let spanned = |words| {
            log.lines()
                .find(|line| line.contains(words))
                .unwrap()
                .contains(r#"call{bean="nightly" method="run"}"#)
        };
        assert!(spanned("working") && !spanned("resting") && !log.contains("hunter2"), "{log}");
    }
}

//! Mappings, customizers and health, through `router()`.

use axum::body::{Body, to_bytes};
use axum::extract::{Path, Request};
use axum::http::request::Parts;
use axum::middleware::{Next, from_fn};
use axum::routing::get;
use axum::{Extension, Router};
use ioc_core::axum::*;
use tower::ServiceExt;

use crate::support::*;

async fn call(router: &Router, line: &str) -> String {
    let (method, path) = line.split_once(' ').unwrap();
    let request = Request::builder().method(method).uri(path).body(Body::from("body")).unwrap();
    let response = router.clone().oneshot(request).await.unwrap();
    let (status, body) =
        (response.status().as_u16(), to_bytes(response.into_body(), 1_000).await.unwrap());
    format!("{status} {}", String::from_utf8_lossy(&body))
}

mod mapped {
    use super::*;

    #[controller]
    struct Notes(#[value("note")] String);

    #[controller]
    #[request_mapping("${api:}/notes/")]
    impl Notes {
        #[get_mapping]
        async fn list(&self) -> String {
            self.0.clone()
        }

        #[put_mapping("/{id}")]
        #[patch_mapping("/{id}")]
        async fn save(self: Arc<Self>, Path(id): Path<u8>, body: String) -> String {
            format!("{} {id} {body}", self.0)
        }

        #[delete_mapping("/{id}")]
        async fn crash(work: Inject<Work>) {
            std::panic::resume_unwind(Box::new(work.0.0.uri.to_string()))
        }
    }

    #[controller]
    #[scope(request)]
    struct Work(Arc<Parts>, Arc<Log>);

    #[controller]
    impl Work {
        #[get_mapping("/me")]
        async fn me(&self) -> String {
            self.0.uri.to_string()
        }

        #[event_listener]
        fn finish(&self, response: &ResponseReady) {
            self.1.add(response.status().as_u16());
        }

        #[pre_destroy]
        async fn shut(&self) {
            self.1.add("shut");
        }
    }

    #[get_mapping("/secret")]
    async fn forgetful(_: Extension<u8>) {}

    #[post_mapping]
    #[profile("dev")]
    async fn reset() {}

    #[tokio::test]
    async fn reach_beans_of_any_scope_and_free_functions() {
        let (context, log) = started(here!().strict(true).property("api", "/v1"));
        let router = context.router().unwrap();
        for (line, answer) in [
            ("GET /v1/notes/", "200 note"),
            ("HEAD /v1/notes/", "200 "),
            ("PUT /v1/notes/7", "200 note 7 body"),
            ("PATCH /v1/notes/8", "200 note 8 body"),
            ("GET /v1/notes/7", "405 "),
            ("POST /", "404 "),
            ("GET /secret", "500 Internal Server Error"),
            ("GET /me?a", "200 /me?a"),
            ("DELETE /v1/notes/1", "500 Internal Server Error"),
        ] {
            assert_eq!(call(&router, line).await, answer, "{line}");
        }
        assert_eq!(log.take(), ["200", "shut", "500", "shut"]);
        assert_eq!(names(&context), ["notes", "work", "log"]);
        assert_eq!(
            call(&started(here!().profile("dev")).0.router().unwrap(), "POST /").await,
            "200 "
        );
    }

    #[tokio::test]
    async fn are_part_of_the_graph() {
        let (context, _) = started(here!().only::<Notes>().replace(Arc::new(Notes("fake".into()))));
        assert_eq!(call(&context.router().unwrap(), "GET /notes/").await, "200 fake");
        let explained = context.graph().explain("notes").unwrap();
        assert!(explained.contains("route: PUT ${api:}/notes/{id} → `save`"), "{explained}");
        assert!(
            explained.contains("parameter `work` of `crash` ← `work`, on demand"),
            "{explained}"
        );
    }
}

mod unsound {
    use super::*;

    #[get_mapping("${path}")]
    async fn chosen() {}

    #[get_mapping("/items/{id}")]
    async fn item() {}

    #[get_mapping("/wrapped")]
    #[profile("wrapped")]
    async fn wrapped(_: Inject<Arc<Log>>) {}

    #[test]
    fn a_path_that_axum_would_panic_on_is_in_the_report() {
        let many = "/{a}".repeat(40);
        for (path, words) in [
            ("items", "must start with `/`"),
            ("/items/:id", "`{name}`"),
            ("/*rest", "`{*name}`"),
            ("/{*rest}/more", "axum refuses"),
            ("/{open", "axum refuses"),
            ("/items?page", "leave out the query"),
            (&many, "25 captures"),
            ("/{id:[0-9]+}", "has a pattern"),
            ("/{id}/{*id}", "two captures have one name"),
            ("/items/{id}", "`GET /items/{id}` clashes with `GET /items/{id}`"),
            ("/items/{name}", "::chosen`, at"),
            ("/up/ready", "ioc.health.path"),
        ] {
            let error = fails(
                here!().property("path", path).property("ioc.health.path", "/up").validate(),
                ErrorKind::InvalidDefinition,
                &[words, file!()],
            );
            assert_eq!(error.problems().len(), 1, "{error}");
        }
    }

    #[test]
    fn so_is_an_address_that_is_none() {
        let check =
            |address| here!().property("path", "/").property("server.address", address).validate();
        for address in ["localhost:8080", "http://localhost", "", "0.0.0.0/0"] {
            fails(check(address), ErrorKind::InvalidDefinition, &["no IP address or host name"]);
        }
        for address in ["localhost", "0.0.0.0", "[::]", "fe80::1%eth0"] {
            assert!(check(address).is_ok(), "{address}");
        }
    }

    #[test]
    fn so_are_a_missing_bean_and_a_bad_setting() {
        let builder = here!()
            .profile("wrapped")
            .property("server.port", 70_000)
            .property("ioc.health.path", "up");
        let error = fails(
            builder.validate(),
            ErrorKind::NoSuchBean,
            &["`Inject<Log>`, not", "server.port", "`up/live`", "`path`"],
        );
        assert_eq!(error.problems().len(), 4);
    }
}

mod customized {
    use super::*;

    #[derive(Clone)]
    struct User(&'static str);

    #[component]
    #[scope(request)]
    struct Early(Arc<Parts>);

    #[bean]
    #[scope(request)]
    fn user(request: &Parts, log: Arc<Log>) -> User {
        log.add("built");
        request.extensions.get().cloned().unwrap_or(User("nobody"))
    }

    #[get_mapping("/who")]
    async fn who(user: Inject<User>, early: Inject<Early>) -> String {
        format!("{} {}", user.0.0, early.0.0.extensions.get::<User>().is_some())
    }

    #[component]
    #[order(2)]
    struct Login;

    #[component]
    impl RouterCustomizer for Login {
        fn customize(&self, router: Router) -> Router {
            router.layer(from_fn(async |_: Inject<Early>, mut request: Request, next: Next| {
                assert_ne!(request.uri(), "/refused");
                request.extensions_mut().insert(User("kim"));
                next.run(request).await
            }))
        }
    }

    #[component]
    #[order(1)]
    struct ByHand(#[value("${path:/hand}")] String);

    #[component]
    impl RouterCustomizer for ByHand {
        fn customize(&self, router: Router) -> Router {
            router.route(&self.0, get(async |user: Inject<User>| user.0.0))
        }
    }

    #[tokio::test]
    async fn a_bean_sees_what_the_middleware_before_it_has_added() {
        let router = started(here!()).0.router().unwrap();
        assert_eq!(call(&router, "GET /who").await, "200 kim false");
        assert_eq!(call(&router, "GET /hand").await, "200 kim");
        assert_eq!(call(&router, "GET /refused").await, "500 Internal Server Error");
        fails(
            started(here!().property("path", "/who")).0.router(),
            ErrorKind::InvalidDefinition,
            &["/who", "RouterCustomizer"],
        );
    }
}

mod outlasting {
    use super::*;

    #[component]
    #[scope(request)]
    struct Session(Arc<Log>);

    #[component]
    impl Session {
        #[pre_destroy]
        async fn shut(&self) {
            self.0.add("shut");
        }
    }

    #[bean]
    fn router(context: ContextRef) -> Router {
        let upgrade = async |scope: RequestScope| {
            tokio::spawn(async move {
                after(1).await;
                scope.get::<Session>().unwrap().0.add("used");
            });
        };
        Router::new().route("/", get(upgrade)).layer(ContextLayer::weak(context))
    }

    #[tokio::test(start_paused = true)]
    async fn a_request_scope_keeps_it_open_and_a_weak_layer_does_not_keep_the_context() {
        let (context, log) = started(here!());
        let router = context.get::<Router>().unwrap();
        assert_eq!((call(&router, "GET /").await, log.take()), ("200 ".into(), vec![]));
        after(2).await;
        assert_eq!(log.take(), ["used", "shut"]);
        drop(context);
        assert_eq!(call(&router, "GET /").await, "500 Internal Server Error");
    }
}

mod health {
    use super::*;

    #[component]
    struct Checks(#[value("${takes}")] u64, Shutdown);

    #[component]
    impl Checks {
        #[health_check]
        async fn first(&self) {
            after(1).await;
        }

        #[health_check]
        async fn second(&self) -> Result<(), BoxError> {
            after(self.0).await;
            if self.0 == 0 { Err("a private reason".into()) } else { Ok(()) }
        }
    }

    #[tokio::test(start_paused = true)]
    async fn checks_run_side_by_side_under_a_limit_and_keep_their_errors() {
        for (takes, code, state) in [(1, 200, "up"), (0, 503, "down"), (9, 503, "down")] {
            let builder = here!()
                .property("takes", takes)
                .property("ioc.health.path", "/health/")
                .property("ioc.health.timeout", "1500ms");
            let context = builder.build().unwrap();
            let router = context.router().unwrap();
            let check =
                |name, state| format!(r#"{{"bean":"checks","name":"{name}","status":"{state}"}}"#);
            assert_eq!(
                call(&router, "GET /health/ready").await,
                format!(
                    r#"{code} {{"checks":[{},{}],"status":"{state}"}}"#,
                    check("first", "up"),
                    check("second", state)
                )
            );

            context.get::<Checks>().unwrap().1.request();
            assert!(call(&router, "GET /health/ready").await.starts_with("503"));
            assert!(call(&router, "GET /health/live").await.starts_with("200"));
            context.close().unwrap();
            assert!(call(&router, "GET /health/live").await.starts_with("503"));
        }
    }
}

mod unusual {
    use std::sync::Barrier;

    use super::*;

    #[component]
    struct Odd(Arc<Barrier>, Arc<Log>);

    #[component]
    impl Odd {
        #[post_mapping("/café/{né}")]
        async fn echo(
            Path(name): Path<String>,
            body: String,
            #[cfg(false)] absent: Absent,
        ) -> String {
            format!("{name} {body}")
        }

        #[health_check]
        fn hang(&self) {
            self.1.add("called");
            self.0.wait();
        }

        #[background_task]
        async fn for_ever(&self, #[cfg(false)] shutdown: Shutdown) -> ! {
            loop {
                after(1).await;
            }
        }
    }

    #[tokio::test]
    async fn signatures_and_paths_work_and_a_check_that_hangs_takes_one_thread() {
        let release = Arc::new(Barrier::new(2));
        let builder =
            here!().property("ioc.health.path", "/é").property("ioc.health.timeout", "10ms");
        let (context, log) = started(builder.instance("release", Arc::clone(&release)));
        let router = context.router().unwrap();
        assert_eq!(call(&router, "POST /caf%C3%A9/kim").await, "200 kim body");
        for _ in 0..3 {
            assert!(call(&router, "GET /%C3%A9/ready").await.starts_with("503"));
        }
        release.wait();
        assert_eq!(log.take(), ["called"]);
    }
}

mod captures {
    #![allow(dead_code, reason = "the values are only extracted")]

    use std::collections::HashMap;

    use serde::Deserialize;

    use super::*;

    #[derive(Deserialize)]
    struct Id(u32);

    #[derive(Deserialize)]
    struct Named {
        a: String,
        b: Id,
        c: Option<u8>,
    }

    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Exact {
        a: i64,
    }

    macro_rules! extractors {
        ($($name:ident: $ty:ty),+) => {
            $(mod $name {
                use super::*;

                #[get_mapping("${path}")]
                async fn read(_: Path<$ty>) {}
            })+
            const MODULES: &[&str] = &[$(concat!(module_path!(), "::", stringify!($name))),+];
        };
    }

    extractors! {
        one: u32, wrapped: Id, pair: (u8, String), named: Named, exact: Exact,
        map: HashMap<String, String>, list: Vec<String>, unit: ()
    }

    #[tokio::test]
    async fn there_is_a_warning_just_where_axum_refuses_a_good_request() {
        let paths = ["/x", "/{a}", "/{b}", "/{a}/{b}", "/{a}/{c}", "/{b}/{a}/{*c}", "/{{x}}/{a}"];
        let requests = ["/x", "/1", "/1", "/1/2", "/1/2", "/1/2/3", "/{x}/1"];
        for module in MODULES {
            for (path, request) in paths.into_iter().zip(requests) {
                let _quiet = without_warnings();
                let context = empty().scan_module(module).property("path", path).build().unwrap();
                let reply = call(&context.router().unwrap(), &format!("GET {request}")).await;
                let is_warned_of = !context.graph().warnings().is_empty();
                assert_eq!(is_warned_of, reply != "200 ", "{module} at {path}: {reply}");
            }
        }
    }

    mod touchy {
        use super::*;

        #[derive(Deserialize)]
        struct Order {
            #[serde(deserialize_with = "after_prefix")]
            id: String,
        }

        fn after_prefix<'de, D: serde::Deserializer<'de>>(from: D) -> Result<String, D::Error> {
            Ok(String::deserialize(from)?["order-".len()..].to_owned())
        }

        #[get_mapping("/{id}")]
        async fn read(_: Path<Order>) {}

        #[test]
        fn a_type_that_panics_on_a_stand_in_does_not_stop_the_start() {
            is_clean(here!());
        }
    }

    #[test]
    fn the_warning_says_what_is_lacking() {
        let at = |module: usize, path| empty().scan_module(MODULES[module]).property("path", path);
        warns(at(0, "/{a}/{b}"), &["takes 1 capture, and not 2", file!()]);
        warns(at(3, "/{a}/{id}"), &["needs a capture `{b}`"]);
    }
}

mod holding {
    use super::*;

    #[component]
    #[scope(request)]
    struct Caller;

    #[controller]
    struct Desk(#[expect(dead_code, reason = "it is never built")] Arc<Caller>);

    #[controller]
    impl Desk {
        #[get_mapping]
        async fn home(&self) {}
    }

    #[test]
    fn a_bean_of_the_request_leads_to_inject() {
        fails(here!().build(), ErrorKind::ScopeMismatch, &["as an `Inject<_>`"]);
    }
}

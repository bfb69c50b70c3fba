//! What `#[interceptable]` takes.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt::{self, Debug, Write};
use std::path::Path;
use std::pin::Pin;
use std::rc::Rc;

use async_trait::async_trait;
use futures::executor::block_on;
use futures::future::BoxFuture;

use crate::support::*;

#[derive(Annotation)]
struct Tag(&'static str);

/// Notes each call, with its tags and what it can read of the first argument.
#[injectable]
struct Spy(Arc<Log>);

#[injectable]
#[async_trait]
impl MethodInterceptor for Spy {
    fn applies_to(&self, _: &MethodMetadata, _: &BeanDefinition) -> bool {
        true
    }

    async fn invoke(&self, call: &mut Invocation<'_>) -> Result<(), BoxError> {
        let mut line = call.method().name().to_owned();
        call.method().get_all::<Tag>().try_for_each(|tag| write!(line, " #{}", tag.0))?;
        let seen = [
            call.argument::<str>(0).map(|it| format!("str {it}")),
            call.argument::<u32>(0).map(|it| format!("u32 {it}")),
            call.argument::<[u32]>(0).map(|it| format!("slice {it:?}")),
            call.argument::<Path>(0).map(|it| format!("path {}", it.display())),
        ];
        seen.iter().flatten().try_for_each(|seen| write!(line, " {seen}"))?;
        self.0.add(line);
        Ok(call.proceed().await?)
    }
}

fn spied<T: ?Sized + Send + Sync + 'static>(builder: ContextBuilder) -> (Arc<T>, Arc<Log>) {
    let (context, log) = started(builder.register::<Spy>().strict(true));
    (context.get().unwrap(), log)
}

mod borrowing {
    #![allow(elided_lifetimes_in_paths, reason = "a borrow that no token shows")]

    use super::*;

    #[interceptable]
    trait Shapes: Send + Sync {
        fn text(&self, text: &str) -> usize {
            text.len()
        }
        fn owned(&self, text: String) -> String {
            text
        }
        fn fixed(&self, text: &'static str) -> &'static str {
            text
        }
        fn number(&self, number: &u32) -> u32 {
            *number
        }
        fn bump(&self, number: &mut u32) {
            *number += 1;
        }
        fn first<'a>(&self, items: &'a [u32]) -> Option<&'a u32> {
            items.first()
        }
        fn list(&self, items: Vec<u32>, (a, b): (u32, u32)) -> u32 {
            items.iter().sum::<u32>() + a + b
        }
        fn path(&self, path: &Path) -> bool {
            path.is_absolute()
        }
        fn hidden(&self, text: Cow<str>) -> usize {
            text.len()
        }
        fn name(&self) -> &str;
        fn names(&self) -> Box<dyn Iterator<Item = &str> + '_> {
            Box::new([self.name()].into_iter())
        }
        fn write(&self, out: &mut dyn Write, each: &dyn Fn(&str) -> String) -> fmt::Result {
            out.write_str(&each(self.name()))
        }
        fn local(&self, count: Rc<Cell<u32>>) -> Result<Rc<Cell<u32>>, Box<dyn std::error::Error>> {
            Ok(count)
        }
        fn shared(self: Arc<Self>, number: u32) -> u32 {
            number
        }
        #[cfg(any())]
        fn absent(&self) -> Absent;
        fn r#type(&self) {}
        fn new() -> Self
        where
            Self: Sized;
        fn any<T: Debug>(&self, value: T) -> String
        where
            Self: Sized,
        {
            format!("{value:?}")
        }
    }

    #[component]
    struct Plain;

    #[component]
    impl Shapes for Plain {
        fn name(&self) -> &str {
            "plain"
        }
        fn new() -> Self {
            Self
        }
    }

    #[test]
    fn arguments_and_results_pass_through() {
        let (shapes, log) = spied::<dyn Shapes>(here!());
        assert_eq!(
            (shapes.text("ab"), shapes.owned("c".into()), shapes.fixed("d")),
            (2, "c".into(), "d")
        );
        let mut number = shapes.number(&1);
        shapes.bump(&mut number);
        assert_eq!((number, shapes.first(&[3, 4]), shapes.list(vec![5], (1, 1))), (2, Some(&3), 7));
        assert_eq!((shapes.path(Path::new("a")), shapes.hidden("abc".into())), (false, 3));
        assert!(shapes.names().eq([shapes.name()]));
        let mut out = String::new();
        shapes.write(&mut out, &str::to_uppercase).unwrap();
        assert_eq!((&*out, shapes.local(Rc::new(Cell::new(8))).unwrap().get()), ("PLAIN", 8));
        shapes.r#type();
        assert_eq!(shapes.shared(9), 9);
        let expected = [
            "text str ab",
            "owned str c",
            "fixed str d",
            "number u32 1",
            "bump u32 1",
            "first slice [3, 4]",
            "list slice [5]",
            "path path a",
            "hidden",
            "names",
            "name",
            "write",
            "local",
            "type",
            "shared u32 9",
        ];
        assert_eq!(log.take(), expected);
    }
}

mod futures_of_every_kind {
    use super::*;

    #[interceptable]
    #[async_trait]
    trait Remote: Send + Sync {
        async fn echo<'a>(&self, text: &'a str, _: &mut Vec<u8>) -> &'a str {
            text
        }
        async fn name(&self) -> &str;
        async fn done(&self, then: Box<dyn FnOnce() -> u32 + Send>) {
            then();
        }
        async fn shared(self: Arc<Self>, number: u32) -> u32;
        fn boxed<'a>(&'a self, text: &'a str) -> BoxFuture<'a, usize> {
            Box::pin(async move { text.len() })
        }
        fn detached(&self, number: u32) -> BoxFuture<'static, u32> {
            Box::pin(async move { number })
        }
        fn pinned(&self, number: u32) -> Pin<Box<dyn Future<Output = u32> + Send + '_>> {
            Box::pin(async move { number })
        }
    }

    #[interceptable]
    #[async_trait(?Send)]
    trait Local: Send + Sync {
        async fn count(&self, count: Rc<u32>) -> Rc<u32> {
            count
        }
    }

    #[component(provides(dyn Local))]
    struct Server;

    impl Local for Server {}

    #[component]
    #[async_trait]
    impl Remote for Server {
        async fn name(&self) -> &str {
            "server"
        }
        async fn shared(self: Arc<Self>, number: u32) -> u32 {
            number
        }
    }

    #[tokio::test]
    async fn each_is_intercepted_when_it_is_polled() {
        let (remote, log) = spied::<dyn Remote>(here!());
        drop(remote.name());
        let calls = async move {
            assert_eq!(
                (remote.echo("a", &mut Vec::new()).await, remote.name().await),
                ("a", "server")
            );
            remote.done(Box::new(|| 1)).await;
            assert_eq!((remote.boxed("bc").await, remote.pinned(3).await), (2, 3));
            let detached = remote.detached(5);
            assert_eq!((remote.shared(4).await, detached.await), (4, 5));
        };
        tokio::spawn(calls).await.unwrap();
        assert_eq!(
            log.take(),
            [
                "echo str a",
                "name",
                "done",
                "boxed str bc",
                "pinned u32 3",
                "shared u32 4",
                "detached u32 5"
            ]
        );
    }

    #[test]
    fn one_need_not_be_send() {
        let (local, log) = spied::<dyn Local>(here!());
        assert_eq!((*block_on(local.count(Rc::new(1))), log.take()), (1, vec!["count".to_owned()]));
    }
}

mod supertraits {
    use super::*;

    #[interceptable]
    trait Named: Debug + Send + Sync + 'static {
        #[annotate(Tag("trait"))]
        fn name(&self) -> String;
    }

    #[interceptable]
    trait Reader: Named {
        fn read(&self) {}
    }

    #[interceptable]
    trait Writer
    where
        Self: Named,
    {
        fn write(&self) {}
    }

    trait Marker {}
    impl<T: ?Sized> Marker for T {}

    #[interceptable]
    trait File: Reader + Writer + Marker + fmt::Display {}

    #[component(provides(dyn File))]
    #[derive(Debug)]
    struct Disk;

    #[component]
    impl Named for Disk {
        #[annotate(Tag("impl"))]
        fn name(&self) -> String {
            "disk".into()
        }
    }

    impl Reader for Disk {}
    impl Writer for Disk {}
    impl File for Disk {}

    impl fmt::Display for Disk {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a disk")
        }
    }

    #[test]
    fn their_methods_are_intercepted_once() {
        let (file, log) = spied::<dyn File>(here!());
        file.read();
        file.write();
        assert_eq!(format!("{file:?}, {file}, {}", file.name()), "Disk, a disk, disk");
        (file as Arc<dyn Named>).name();
        assert_eq!(log.take(), ["read", "write", "name #impl #trait", "name #impl #trait"]);
    }
}

mod generics {
    use super::*;

    #[interceptable]
    #[async_trait]
    trait Source<K: ?Sized + Sync, const N: usize = 1>: Send + Sync {
        async fn has(&self, key: &K) -> [bool; N];
    }

    #[interceptable]
    trait Store<V = u32>: Source<str>
    where
        V: Clone,
    {
        fn put(&self, value: V) -> Vec<V> {
            vec![value.clone(), value]
        }
    }

    #[interceptable]
    trait Queue {
        type Item: Debug;

        fn push(&self, item: Self::Item) -> Option<Self::Item> {
            Some(item)
        }
    }

    #[component]
    struct Memory;

    #[async_trait]
    impl Source<str> for Memory {
        async fn has(&self, _: &str) -> [bool; 1] {
            [true]
        }
    }

    #[component]
    impl Store for Memory {
        #[annotate(Tag("numbers"))]
        fn put(&self, value: u32) -> Vec<u32> {
            vec![value]
        }
    }

    #[component]
    impl Store<String> for Memory {}

    impl Store<u8> for Memory {}

    #[component]
    impl Queue for Memory {
        type Item = u32;
    }

    #[test]
    fn each_instance_is_a_trait_of_its_own() {
        let (context, log) = started(here!().register::<Spy>().strict(true));
        let texts = context.get::<dyn Store<String>>().unwrap();
        assert_eq!((texts.put("a".into()).len(), block_on(texts.has("k"))), (2, [true]));
        assert_eq!(context.get::<dyn Store>().unwrap().put(1), [1]);
        assert_eq!(context.get::<dyn Queue<Item = u32> + Send + Sync>().unwrap().push(2), Some(2));
        assert_eq!(log.take(), ["put str a", "has", "put #numbers u32 1", "push u32 2"]);
    }

    #[test]
    fn an_instance_that_no_annotation_offers_is_a_warning() {
        let builder = logged(empty().register::<Spy>()).0;
        warns(
            builder.instance::<dyn Store<u8>>("bytes", Arc::new(Memory)),
            &["`put` of `bytes`", "no proxy for"],
        );
    }
}

mod beside_mockall {
    use mockall::automock;

    use super::*;

    #[interceptable]
    #[automock]
    #[async_trait]
    trait Always: Send + Sync {
        #[annotate(Tag("always"))]
        async fn get(&self, key: &str) -> u32;
    }

    #[interceptable]
    #[cfg_attr(test, automock)]
    #[async_trait]
    trait Conditional: Send + Sync {
        #[cfg_attr(test, annotate(Tag("conditional")))]
        async fn get(&self, key: &str) -> u32;
        #[annotate(Tag("plain"))]
        fn len(&self) -> usize;
    }

    #[test]
    fn a_mock_is_intercepted_as_an_instance_and_not_as_a_replacement() {
        let always = || {
            let mut mock = MockAlways::new();
            mock.expect_get().return_const(1_u32);
            Arc::new(mock)
        };
        let (mock, log) = spied::<dyn Always>(empty().instance::<dyn Always>("mock", always()));
        assert_eq!(
            (block_on(mock.get("a")), log.take()),
            (1, vec!["get #always str a".to_owned()])
        );
        let (mock, log) = spied::<dyn Always>(
            empty().instance::<dyn Always>("real", always()).replace::<dyn Always>(always()),
        );
        assert_eq!((block_on(mock.get("a")), log.take()), (1, Vec::new()));

        let mut conditional = MockConditional::new();
        conditional.expect_get().return_const(2_u32);
        let (mock, log) = spied::<dyn Conditional>(
            empty().instance::<dyn Conditional>("mock", Arc::new(conditional)),
        );
        assert_eq!(
            (block_on(mock.get("b")), log.take()),
            (2, vec!["get #conditional str b".to_owned()])
        );
    }
}

mod below_async_trait {
    use super::*;

    #[async_trait]
    #[interceptable]
    trait Rates: Send + Sync {
        #[annotate(Tag("quote"))]
        async fn quote(&self, currency: &str) -> usize;
        fn source<'a>(&'a self) -> &'a str
        where
            Self: 'a;
    }

    #[component]
    struct Bank;

    #[component]
    #[async_trait]
    impl Rates for Bank {
        async fn quote(&self, currency: &str) -> usize {
            currency.len()
        }

        fn source<'a>(&'a self) -> &'a str
        where
            Self: 'a,
        {
            "bank"
        }
    }

    #[test]
    fn a_lifetime_bound_on_self_is_no_associated_type() {
        let (context, log) = started(here!().register::<Spy>());
        let rates = context.get::<dyn Rates>().unwrap();
        assert_eq!((block_on(rates.quote("NOK")), rates.source()), (3, "bank"));
        assert_eq!(log.take().len(), 2);
    }
}

//! Ordinary Rust around the annotations just works.

use crate::support::*;

mod attributes {
    use super::*;

    #[derive(Debug, Default)]
    #[component]
    #[derive(Clone)]
    #[allow(non_camel_case_types)]
    struct r#type {
        #[cfg(any())]
        gone: Arc<DoesNotExist>,
        #[cfg_attr(test, value("on"), allow(unused))]
        #[cfg_attr(any(), init)]
        r#fn: String,
        #[init(Self::START + 1)]
        count: u8,
    }

    #[component]
    impl r#type {
        const START: u8 = 1;

        #[cfg(any())]
        #[autowired]
        fn new(gone: Arc<DoesNotExist>) -> Self {}

        #[cfg(any())]
        #[bean]
        fn r#match() -> u8 {}

        #[cfg(test)]
        #[bean]
        fn r#match(&self, #[cfg(any())] gone: u8) -> u8 {
            self.count
        }
    }

    #[component]
    struct Pair(#[cfg(any())] DoesNotExist, Arc<u8>, std::marker::PhantomData<u8>);

    #[test]
    fn cfg_raw_identifiers_and_derives() {
        let context = here!().build().unwrap();
        assert_eq!(names(&context), ["type", "match", "pair"]);
        assert_eq!(context.get::<r#type>().unwrap().r#fn, "on");
        assert_eq!(*context.get::<Pair>().unwrap().0, 2);
        let metadata = context.bean_definition("type").unwrap().metadata().unwrap();
        assert!(metadata.fields().map(FieldMetadata::name).eq(["fn", "count"]));
    }
}

mod shadowed_prelude {
    use super::*;

    struct Box;
    struct Option;
    struct Vec;
    struct Ok;
    struct Some;
    struct None;
    trait Send {}
    trait Default {}
    type Result<T> = std::result::Result<T, std::io::Error>;

    trait Plain {
        fn value(&self) -> u8;
    }

    #[component]
    struct Seven(#[value(default)] u8, #[init] u8);

    #[component]
    impl Seven {
        #[post_construct]
        fn set(&mut self) -> Result<()> {
            self.0 = 7;
            Result::Ok(())
        }
    }

    #[component]
    impl Plain for Seven {
        fn value(&self) -> u8 {
            self.0
        }
    }

    #[test]
    fn and_a_trait_without_supertraits() {
        assert_eq!(
            here!().build().unwrap().get::<dyn Plain + std::marker::Send + Sync>().unwrap().value(),
            7
        );
    }
}

mod generics {
    use super::*;

    trait Entity: Send + Sync + 'static {
        type Id: Send + Sync;
        const TABLE: &str;
    }

    trait Store<T>: Send + Sync {
        type Key;
        fn describe(&self) -> String;
    }

    struct User;

    impl Entity for User {
        type Id = u8;
        const TABLE: &str = "users";
    }

    #[repository(for(Table<User, 2>, Table<User, 3>))]
    struct Table<T: Entity, const N: usize> {
        first: Arc<T::Id>,
        #[init(format!("{}{N}", T::TABLE))]
        name: String,
    }

    #[repository(for(Table<User, 3>))]
    impl<E: Entity, const N: usize> Table<E, N> {
        #[post_construct]
        fn shout(&mut self) {
            self.name.push('!');
        }
    }

    #[repository(for(Table<User, 2>, Table<User, 3>))]
    impl<T: Entity, const N: usize> Store<T> for Table<T, N> {
        type Key = T::Id;

        fn describe(&self) -> String {
            self.name.clone()
        }
    }

    #[configuration(for(Table<User, 2>, Table<User, 3>))]
    impl<T: Entity, const N: usize> Table<T, N> {
        #[bean]
        fn capacity() -> usize {
            N
        }
    }

    #[test]
    fn with_constants_associated_types_and_their_own_impls() {
        let context = here!().instance("id", Arc::new(1_u8)).build().unwrap();
        let stores = context.get_all::<dyn Store<User, Key = u8>>().unwrap();
        assert!(stores.iter().map(|store| store.describe()).eq(["users2", "users3!"]));
        assert_eq!(*context.get_named::<usize>("Table<User, 3>::capacity").unwrap(), 3);
        assert!(context.contains_bean(std::any::type_name::<Table<User, 2>>()));
    }
}

mod other_macros {
    use super::*;

    #[async_trait::async_trait]
    trait Job: Send + Sync {
        async fn run(&self) -> u8;
    }

    macro_rules! jobs {
        ($($ty:ident $name:literal $order:expr),+) => {$(
            #[order($order)]
            #[ioc_core::component($name)]
            struct $ty;
        )+};
    }

    jobs!(Late "late" 1 + 1, Early "early" -1);

    #[component]
    #[async_trait::async_trait]
    impl Job for Early {
        async fn run(&self) -> u8 {
            1
        }
    }

    #[async_trait::async_trait]
    #[component]
    impl Job for Late {
        async fn run(&self) -> u8 {
            2
        }
    }

    #[test]
    fn macro_rules_and_async_trait_in_either_order() {
        let context = here!().build().unwrap();
        assert_eq!(names(&context), ["late", "early"]);
        let jobs = context.get_all::<dyn Job>().unwrap();
        assert!(jobs.iter().map(|job| futures::executor::block_on(job.run())).eq([1, 2]));
    }
}

#[deny(unused_imports)]
mod imports_by_name {
    use ioc_core::{bean, component, lazy, post_construct, primary};

    #[component]
    #[lazy]
    #[order(1)]
    struct Imported;

    #[component]
    impl Imported {
        #[post_construct]
        fn ready(&self) {}
    }

    #[bean]
    #[primary]
    fn number() -> u8 {
        1
    }

    #[test]
    fn count_as_used_and_may_be_left_out() {
        #[component]
        #[fallback]
        struct Local;

        let context = here!().build().unwrap();
        assert_eq!(context.bean_definition("imported").unwrap().order(), Some(1));
        assert!(context.bean_definition("local").unwrap().is_fallback());
    }
}

//! The hot paths allocate what they must, and no more.

use crate::support::*;

trait Clock: Send + Sync {}

#[component]
struct System;

#[component]
impl Clock for System {}

#[component]
#[scope(prototype)]
struct Job(Arc<System>, Arc<dyn Clock>);

#[component]
#[scope(request)]
struct Session(Arc<System>);

#[component]
struct Holder(Lazy<System>);

/// Of a second run, since the first may set up the thread.
fn allocations<T>(work: impl Fn() -> ioc_core::Result<T>) -> u64 {
    work().unwrap();
    allocation_counter::measure(|| drop(work().unwrap())).count_total
}

#[test]
fn a_singleton_costs_none() {
    let context = here!().build().unwrap();
    context.register_bean_definition("late", BeanDefinition::supplier(|| Ok(1_u8))).unwrap();
    assert_eq!(allocations(|| context.get::<System>()), 0);
    assert_eq!(allocations(|| context.get::<dyn Clock>()), 0);
    assert_eq!(allocations(|| context.get_ref::<System>()), 0);
    assert_eq!(allocations(|| context.get_named::<dyn Clock>("system")), 0);
    assert_eq!(allocations(|| context.get_ref::<Holder>()?.0.get()), 0);
    assert_eq!(allocations(|| context.get::<u8>()), 0);
}

#[test]
fn a_prototype_costs_only_its_arc() {
    let context = here!().build().unwrap();
    assert_eq!(allocations(|| context.get::<Job>()), 1);
}

#[test]
fn a_scope_costs_the_same_in_any_context_and_keeps_nothing() {
    for others in [0, 1_000] {
        let scoped = |builder: ContextBuilder, i| {
            builder.definition(
                format!("n{i}"),
                BeanDefinition::supplier(|| Ok(0_u8)).with_scope("request"),
            )
        };
        let context = (0..others).fold(here!(), scoped).build().unwrap();
        let request = || {
            context
                .enter_scope("request")
                .and_then(|scope| scope.get::<Session>().and_then(|_| scope.close()))
        };
        assert_eq!(allocations(request), 3);
        assert_eq!(
            allocation_counter::measure(|| (0..100).for_each(|_| request().unwrap())).bytes_current,
            0
        );
    }
}

#[test]
fn a_start_costs_two_a_bean_and_frees_them_all() {
    mod few {
        #[ioc_core::component]
        pub(super) struct A;
        pub(super) mod more {
            macro_rules! components {
                ($($name:ident)+) => {$(#[ioc_core::component] struct $name(std::sync::Arc<super::A>);)+};
            }
            components!(B C D E F G H I J K L M N O P Q R S T U V W X Y Z);
        }
    }
    let start = || ApplicationContext::builder().scan_module_of::<few::A>().build();
    let fixed = if cfg!(windows) { 40 } else { 32 };
    assert!(allocations(start) <= 2 * 26 + fixed, "{}", allocations(start));
    assert_eq!(allocation_counter::measure(|| drop(start())).bytes_current, 0);
}

//! `start_threads`. The random graphs and the model checks hold it to the outcome of one thread.

use std::collections::HashSet;
use std::sync::Barrier;
use std::thread;

use crate::support::*;

fn with_suppliers<T: Send + Sync + 'static>(
    count: usize,
    make: impl Fn() -> T + Clone + Send + Sync + 'static,
) -> ContextBuilder {
    (0..count).fold(empty(), |builder, number| {
        let make = make.clone();
        builder.definition(format!("n{number}"), BeanDefinition::supplier(move || Ok(make())))
    })
}

fn threads_used(context: &ApplicationContext) -> HashSet<thread::ThreadId> {
    context.get_all::<thread::ThreadId>().unwrap().iter().map(|id| **id).collect()
}

#[test]
fn independent_constructors_run_at_once_on_no_more_threads_than_were_asked_for() {
    let all_four = Arc::new(Barrier::new(4));
    let builder = || {
        let all_four = Arc::clone(&all_four);
        with_suppliers(8, move || (all_four.wait(), thread::current().id()).1).start_threads(4)
    };
    assert_eq!(threads_used(&builder().build().unwrap()).len(), 4);
    let context = futures::executor::block_on(builder().build_async()).unwrap();
    assert_eq!(threads_used(&context).len(), 4);
}

#[test]
fn one_thread_is_the_callers() {
    let context = with_suppliers(8, || thread::current().id())
        .start_threads(4)
        .start_threads(1)
        .build()
        .unwrap();
    assert_eq!(threads_used(&context), HashSet::from([thread::current().id()]));
}

#[test]
fn no_thread_is_a_fault_and_any_other_number_will_do() {
    let error = empty().start_threads(0).validate().unwrap_err().to_string();
    assert!(error.contains("start_threads") && error.contains("threads.rs"), "{error}");
    with_suppliers(2, || 0_u8).start_threads(usize::MAX).build().unwrap();
    empty().start_threads(8).build().unwrap();
}

#[test]
fn a_panic_reaches_the_caller_as_it_was() {
    let builder = with_suppliers(3, || -> u8 { std::panic::resume_unwind(Box::new(7_i32)) });
    let build = std::panic::AssertUnwindSafe(|| builder.start_threads(3).build());
    assert_eq!(std::panic::catch_unwind(build).unwrap_err().downcast_ref(), Some(&7_i32));
}

#[tokio::test]
async fn constructors_are_within_the_callers_runtime() {
    let both = Arc::new(Barrier::new(2));
    let builder =
        with_suppliers(2, move || (both.wait(), tokio::runtime::Handle::try_current().is_ok()).1);
    let context = builder.start_threads(2).build().unwrap();
    assert_eq!(context.get_all::<bool>().unwrap(), [Arc::new(true), Arc::new(true)]);
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    on_a_small_stack(|| {
        let builder = (0..5_000).fold(empty(), |builder, number| {
            let needs = (number < 4_999).then(|| format!("n{}", number + 1));
            builder.definition(
                format!("n{number}"),
                BeanDefinition::supplier(|| Ok(0_u8)).with_depends_on(needs.as_slice()),
            )
        });
        assert_eq!(builder.start_threads(2).build().unwrap().get_all::<u8>().unwrap().len(), 5_000);
    });
}

//! Request scopes and the application's own.

use crate::life_cycle::{Probe, probe};
use crate::support::*;

struct TenantId(u8);

#[component]
#[scope("tenant")]
struct Quota(Arc<TenantId>);

#[component]
#[scope("job")]
struct Progress(Arc<Quota>);

#[component]
#[scope(request)]
struct Call {
    quota: Lazy<Quota>,
    trace: Option<Arc<u64>>,
}

fn builder() -> ContextBuilder {
    here!()
        .scope_within("job", "tenant")
        .scope("tenant")
        .scope_value::<TenantId>("tenant")
        .scope_value::<u64>("request")
}

#[test]
fn each_instance_has_its_own_beans_and_destroys_them() {
    let holder = probe().with_scope("request").with_property("next", BeanValue::reference("held"));
    let (context, log) = started(
        empty()
            .definition("holder", holder)
            .definition("held", probe().with_scope("request"))
            .definition("shared", probe().with_lazy(true)),
    );
    let [first, second] = [(); 2].map(|()| context.enter_scope("request").unwrap());
    let get = |scope: &ScopedContext, name| scope.get_named::<Probe>(name).unwrap();
    assert!(
        Arc::ptr_eq(&get(&first, "holder"), &get(&first.clone(), "holder"))
            && !Arc::ptr_eq(&get(&first, "held"), &get(&second, "held"))
    );
    assert!(Arc::ptr_eq(&get(&first, "shared"), &get(&second, "shared")));
    log.take();

    first.close().unwrap();
    assert_eq!(log.take(), ["shut holder", "shut held"]);
    fails(first.get::<Log>(), ErrorKind::Closed, &["`request` scope"]);
    drop((context, first));
    assert!(second.get::<Log>().is_ok());
    drop(second);
    assert_eq!(log.take(), ["shut held", "shut shared"]);
}

#[test]
fn an_offer_is_made_only_to_its_own_scope_and_replaces_the_last() {
    let context = builder().build().unwrap();
    let tenant = context.enter_scope("tenant").unwrap();
    tenant.offer::<u64>(|| unreachable!("it is a value of another scope")).unwrap();
    tenant.offer::<char>(|| unreachable!("it is not declared")).unwrap();
    tenant.offer(|| Arc::new(TenantId(1))).unwrap();
    tenant.offer(|| Arc::new(TenantId(2))).unwrap();
    assert!(tenant.existing::<Quota>().is_none());
    assert_eq!(tenant.get::<Quota>().unwrap().0.0, 2);

    tenant.offer(|| Arc::new(TenantId(3))).unwrap();
    assert_eq!(tenant.existing::<Quota>().unwrap().0.0, 2);
    tenant.abandon();
    fails(tenant.offer(|| Arc::new(TenantId(4))), ErrorKind::Closed, &[]);
}

#[test]
fn scopes_nest_and_take_values() {
    let context = builder().build().unwrap();
    let tenant = context.enter_scope("tenant").unwrap();
    let job = tenant.enter_scope("job").unwrap();
    fails(
        job.get::<Progress>(),
        ErrorKind::NoSuchBean,
        &["TenantId", "provide", "`progress` → `quota`"],
    );
    fails(job.provide(Arc::new(TenantId(1))), ErrorKind::ScopeMismatch, &["`tenant`"]);
    tenant.provide(Arc::new(TenantId(7))).unwrap();
    fails(tenant.provide(Arc::new(TenantId(8))), ErrorKind::DuplicateBean, &[]);
    fails(tenant.provide(Arc::new('x')), ErrorKind::NoSuchBean, &["scope_value"]);
    assert_eq!(job.get_ref::<Progress>().unwrap().0.0.0, 7);

    let request = job.enter_scope("request").unwrap();
    let call = request.get::<Call>().unwrap();
    assert!(
        call.trace.is_none()
            && Arc::ptr_eq(&call.quota.get().unwrap(), &tenant.get::<Quota>().unwrap())
    );
    fails(request.enter_scope("tenant"), ErrorKind::ScopeMismatch, &["encloses"]);
    drop(request);
    fails(call.quota.get(), ErrorKind::Closed, &[]);
}

#[test]
fn a_bean_outside_its_scope_is_refused() {
    let context = builder().build().unwrap();
    fails(context.get::<Quota>(), ErrorKind::ScopeNotActive, &["`tenant`"]);
    fails(
        context.enter_scope("job").unwrap().get::<Progress>(),
        ErrorKind::ScopeNotActive,
        &["`quota`"],
    );
    fails(context.enter_scope("tenants"), ErrorKind::InvalidDefinition, &["did you mean `tenant`"]);
    let request = context.enter_scope("request").unwrap();
    context.close().unwrap();
    fails(request.get::<Call>(), ErrorKind::Closed, &["context"]);
}

#[test]
fn nothing_may_hold_what_ends_before_it() {
    let through = BeanDefinition::supplier(|_: Lazy<Call>| Ok(0_u8)).with_scope("prototype");
    let captor = || BeanDefinition::supplier(|_: Provider<u8>| Ok(0_u16));
    let with =
        |captor| builder().definition("through", through.clone()).definition("captor", captor);
    fails(
        with(captor().with_scope("tenant")).build(),
        ErrorKind::ScopeMismatch,
        &["`captor` → `through` → `call`"],
    );
    let context = with(captor().with_scope("request")).build().unwrap();
    fails(
        context.register_bean_definition("late", captor()),
        ErrorKind::ScopeMismatch,
        &["`late` → `through` → `call`"],
    );

    let unrelated = here!().scope("job").scope("tenant").scope_value::<TenantId>("tenant");
    fails(unrelated.build(), ErrorKind::ScopeMismatch, &[r#"scope_within("job", "tenant")"#]);
    fails(
        builder().scope_within("tenant", "job").build(),
        ErrorKind::InvalidDefinition,
        &["cannot lie within"],
    );
    fails(builder().scope("singleton").build(), ErrorKind::InvalidDefinition, &["built in"]);
}

//! Plans a proxy around each trait of a bean to which an interceptor may apply.

use std::sync::{Arc, OnceLock};

use super::invocation::{Advice, MethodInterceptor};
use super::replaced::{replaced_methods, replacements};
use super::subject::{Proxied, Subject};
use super::verdict::{INTERCEPTOR, Interceptor, Pointcut, Source, Verdict};
use crate::error::Problem;
use crate::plan::{Applied, BeanId, Loom, Weave};
use crate::registry::inference::{CalledImpl, Probe};
use crate::registry::{Instance, Part};
use crate::support::{Map, Text, digraph};

pub(crate) fn weave(loom: &mut Loom<'_, '_>) {
    let interceptors = interceptors(loom);
    let replacing: Vec<_> =
        loom.fresh_ids().filter(|&id| replacements(loom, id).next().is_some()).collect();
    if interceptors.is_empty() && replacing.is_empty() {
        return;
    }
    let subjects: Vec<_> =
        loom.fresh_ids().filter_map(|id| Subject::of(loom, id)).map(Arc::new).collect();
    let replaced = replaced_methods(loom, &replacing, &subjects);

    // Applying one makes the bean need it. Those that may apply anywhere come last, so that they bar no other.
    let mut turns: Vec<_> = interceptors.iter().enumerate().collect();
    turns.sort_by_key(|(_, interceptor)| interceptor.pointcut.is_none());
    let mut verdicts = vec![Vec::new(); interceptors.len()];
    let mut applied = Map::<BeanId, Vec<BeanId>>::default();
    for (rank, interceptor) in turns {
        verdicts[rank] = judge(loom, interceptor, &subjects, &replaced, &applied);
        for verdict in verdicts[rank].iter().filter(|verdict| verdict.may_apply(|_| true)) {
            applied
                .entry(verdict.subject.id)
                .or_default()
                .extend(interceptor.slot().map(|slot| slot.bean));
        }
    }
    for (place, subject) in subjects.iter().enumerate() {
        let verdicts: Vec<_> = verdicts.iter().map(|all| &all[place]).collect();
        subject.traits.iter().for_each(|&proxied| add_proxy(loom, subject, proxied, &verdicts));
    }
    for (interceptor, verdicts) in interceptors.iter().zip(verdicts) {
        report(loom, interceptor, verdicts);
    }
}

/// The outermost first.
fn interceptors(loom: &mut Loom<'_, '_>) -> Vec<Arc<Interceptor>> {
    let slots = loom.index().ranked(INTERCEPTOR.id);
    if let Some(late) =
        slots.iter().find(|slot| loom.is_late() && loom.fresh_ids().contains(&slot.bean))
    {
        let bean = loom.index().bean(late.bean);
        let problem = Problem::invalid("an interceptor cannot be added to a running context");
        loom.fail(
            late.bean,
            problem.in_bean(&bean.name, bean.definition.location()).help("give it to the builder"),
        );
    }
    let built_in = [
        #[cfg(feature = "tracing")]
        Interceptor {
            name: Text::new_static("Traced"),
            source: Source::BuiltIn(Arc::new(super::traced::Tracer)),
            pointcut: Some(Pointcut(|method, bean| super::traced::Tracer.applies_to(method, bean))),
        },
    ];
    built_in
        .into_iter()
        .chain(slots.into_iter().map(|slot| Interceptor::of_bean(loom.index(), slot)))
        .map(Arc::new)
        .collect()
}

/// One verdict for each subject. `applied` has the interceptors that each bean has so far.
fn judge(
    loom: &mut Loom<'_, '_>,
    interceptor: &Arc<Interceptor>,
    subjects: &[Arc<Subject>],
    replaced: &Map<(BeanId, BeanId), Vec<usize>>,
    applied: &Map<BeanId, Vec<BeanId>>,
) -> Vec<Arc<Verdict>> {
    let own = interceptor.slot().map(|slot| slot.bean);
    // No bean of a running context holds one that is added to it.
    let needed = digraph::reachable(
        loom.index().len() as usize,
        own.filter(|_| !loom.is_late()).into_iter(),
        |id| loom.held_by(id).chain(applied.get(&id).into_iter().flatten().copied()),
    );
    let verdict = |subject: &Arc<Subject>| {
        let replaced = own
            .and_then(|own| replaced.get(&(subject.id, loom.index().subject(own))))
            .cloned()
            .unwrap_or_default();
        let is_needed = needed[subject.id as usize];
        if is_needed && !replaced.is_empty() {
            let summary = format!(
                "`{}` cannot replace a method of `{}`, since it needs that bean",
                interceptor.name, subject.name
            );
            loom.fail(
                subject.id,
                Problem::invalid(summary).in_bean(&subject.name, subject.definition.location()),
            );
        }
        let verdict = Verdict {
            interceptor: Arc::clone(interceptor),
            subject: Arc::clone(subject),
            is_needed,
            replaced,
            answers: OnceLock::new(),
        };
        if let Some(Pointcut(applies)) = interceptor.pointcut {
            verdict.decide(&applies);
        }
        Arc::new(verdict)
    };
    subjects.iter().map(verdict).collect()
}

fn add_proxy(
    loom: &mut Loom<'_, '_>,
    subject: &Arc<Subject>,
    proxied: Proxied,
    verdicts: &[&Arc<Verdict>],
) {
    let lineage = proxied.proxying.lineage();
    let is_its_own = |place: usize| lineage.iter().any(|of| of.ty == subject.methods[place].0.1);
    let verdicts: Vec<_> =
        verdicts.iter().copied().filter(|verdict| verdict.may_apply(is_its_own)).cloned().collect();
    if verdicts.is_empty() {
        return;
    }
    let helpers = verdicts.iter().filter_map(|verdict| verdict.interceptor.slot()).collect();
    let places = (0..subject.methods.len()).filter(|&place| is_its_own(place)).collect();
    let plan = Arc::new(ProxyPlan { subject: Arc::clone(subject), proxied, places, verdicts });
    let shown = Arc::clone(&plan);
    let weave = Weave {
        name: Text::new(format!("proxy of {}", subject.name)),
        ty: proxied.ty,
        twins: proxied.twins,
        helpers,
        make: move |target, interceptors| Ok(plan.build(target, interceptors)),
        applied: Arc::new(move || shown.applied()),
    };
    loom.wrap(subject.id, weave);
}

struct ProxyPlan {
    subject: Arc<Subject>,
    proxied: Proxied,
    /// Those of the subject's methods that the trait has.
    places: Vec<usize>,
    verdicts: Vec<Arc<Verdict>>,
}

impl ProxyPlan {
    /// The bean itself, if no interceptor turns out to apply.
    fn build(&self, target: Instance, beans: Vec<Instance>) -> Instance {
        let mut beans = beans.into_iter();
        let built = self.verdicts.iter().filter_map(|verdict| {
            let interceptor = match &verdict.interceptor.source {
                Source::Bean(_) => beans.next()?.into_arc::<dyn MethodInterceptor>(),
                Source::BuiltIn(own) => Arc::clone(own),
            };
            let answers = verdict.decide(&|method, bean| interceptor.applies_to(method, bean));
            Some((verdict, answers, interceptor))
        });
        let built: Vec<_> = built.collect();
        let advice = |place: &usize| {
            let mut chain: Vec<_> = built
                .iter()
                .filter(|(_, answers, _)| answers.applied.binary_search(place).is_ok())
                .collect();
            // A replacer stands for the method, so the others go around it.
            chain.sort_by_key(|(verdict, ..)| verdict.replaced.contains(place));
            let interceptors = chain
                .iter()
                .map(|(verdict, _, it)| (verdict.interceptor.name.clone(), Arc::clone(it)))
                .collect();
            let (key, method) = &self.subject.methods[*place];
            (!chain.is_empty()).then(|| {
                (
                    *key,
                    Arc::new(Advice {
                        bean: self.subject.name.clone(),
                        method: Arc::clone(method),
                        interceptors,
                    }),
                )
            })
        };
        match self.places.iter().filter_map(advice).collect::<Vec<_>>() {
            advice if advice.is_empty() => target,
            advice => (self.proxied.proxying.wrap)(&target, advice),
        }
    }

    fn applied(&self) -> Vec<Applied> {
        let of = |verdict: &Arc<Verdict>| {
            let names = |applied: &[usize]| {
                applied
                    .iter()
                    .filter(|place| self.places.contains(place))
                    .map(|&place| self.subject.methods[place].1.name())
                    .collect()
            };
            let methods = verdict.answers.get().map(|answers| names(&answers.applied));
            Applied { kind: "interceptor", by: verdict.interceptor.name.clone(), methods }
        };
        self.verdicts
            .iter()
            .map(of)
            .filter(|it| it.methods.as_ref().is_none_or(|names| !names.is_empty()))
            .collect()
    }
}

/// Gives the warnings now, or else has the interceptor asked about everything when it is first built.
fn report(loom: &mut Loom<'_, '_>, interceptor: &Interceptor, verdicts: Vec<Arc<Verdict>>) {
    let Some(slot) =
        interceptor.slot().filter(|_| interceptor.pointcut.is_none() && !loom.is_late())
    else {
        for verdict in verdicts {
            let warnings =
                verdict.answers.get().into_iter().flat_map(|answers| answers.warnings.clone());
            warnings.for_each(|warning| loom.warn(verdict.subject.id, warning));
        }
        return;
    };
    let (late_warnings, reported) = (loom.late_warnings(), OnceLock::new());
    let make = move |bean: Instance, _| {
        let ask = |verdict: &Arc<Verdict>| {
            let answers = verdict
                .decide(&|method, of| bean.arc::<dyn MethodInterceptor>().applies_to(method, of));
            answers.warnings.clone()
        };
        if reported.get().is_none() {
            late_warnings.report(verdicts.iter().flat_map(ask).collect())?;
            reported.get_or_init(|| ());
        }
        Ok(bean)
    };
    let weave = Weave {
        name: interceptor.name.clone(),
        ty: INTERCEPTOR,
        twins: &[],
        helpers: Vec::new(),
        make,
        applied: Arc::new(Vec::new),
    };
    loom.wrap(loom.index().subject(slot.bean), weave);
}

impl<T: MethodInterceptor + 'static> Probe<T> {
    #[doc(hidden)]
    pub const __IOC_AS_INTERCEPTOR: Option<Part> = CalledImpl::part::<T, dyn MethodInterceptor>();
}

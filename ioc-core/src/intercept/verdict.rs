//! What one interceptor says of the methods of one bean. It is asked once, as early as it can be.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use super::invocation::MethodInterceptor;
use super::subject::{Obstacle, Subject, is_marked, unmarked};
use crate::definition::BeanDefinition;
use crate::error::{Problem, Warnings, wording};
use crate::metadata::MethodMetadata;
use crate::plan::{Index, Slot};
use crate::support::{Text, TypeKey};

pub(super) const INTERCEPTOR: TypeKey = TypeKey::of::<dyn MethodInterceptor>();

/// The copy that the macros make of an `applies_to` that does not use `self`.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Pointcut(pub fn(&MethodMetadata, &BeanDefinition) -> bool);

pub(super) struct Interceptor {
    pub(super) name: Text,
    pub(super) source: Source,
    pub(super) pointcut: Option<Pointcut>,
}

pub(super) enum Source {
    Bean(Slot),
    #[cfg_attr(not(feature = "tracing"), allow(dead_code, reason = "the tracer is the only one"))]
    BuiltIn(Arc<dyn MethodInterceptor>),
}

impl Interceptor {
    pub(super) fn of_bean(index: &dyn Index, slot: Slot) -> Self {
        let bean = index.bean(index.subject(slot.bean));
        let pointcut = bean
            .views()
            .iter()
            .find_map(|view| (view.payload? as &dyn Any).downcast_ref().copied());
        // A decorator around it may answer otherwise.
        let is_decorated = index.bean(slot.bean).layer().is_some();
        Self {
            name: bean.name.clone(),
            source: Source::Bean(slot),
            pointcut: pointcut.filter(|_| !is_decorated),
        }
    }

    pub(super) fn slot(&self) -> Option<Slot> {
        if let Source::Bean(slot) = self.source { Some(slot) } else { None }
    }
}

pub(super) struct Verdict {
    pub(super) interceptor: Arc<Interceptor>,
    pub(super) subject: Arc<Subject>,
    /// Whether the interceptor needs the bean, and so is not applied to it.
    pub(super) is_needed: bool,
    /// The methods that `replaced-method` gives it, by their places among the subject's.
    pub(super) replaced: Vec<usize>,
    pub(super) answers: OnceLock<Answers>,
}

pub(super) struct Answers {
    /// Places among the subject's methods, in order.
    pub(super) applied: Vec<usize>,
    pub(super) warnings: Warnings,
}

type Ask<'a> = &'a dyn Fn(&MethodMetadata) -> bool;

impl Verdict {
    pub(super) fn decide(
        &self,
        applies: &dyn Fn(&MethodMetadata, &BeanDefinition) -> bool,
    ) -> &Answers {
        self.answers.get_or_init(|| {
            let ask = |method: &MethodMetadata| applies(method, &self.subject.definition);
            let (methods, mut warnings) =
                (self.subject.methods.iter().map(|(_, method)| &**method), Warnings::default());
            let applied = if self.is_needed {
                warnings
                    .extend(self.spared(methods.filter(|method| is_meant(method, &ask)).collect()));
                Vec::new()
            } else {
                let places = methods.enumerate();
                places
                    .filter(|(place, method)| self.replaced.contains(place) || ask(method))
                    .map(|(place, _)| place)
                    .collect()
            };
            warnings.extend(self.misses(&ask));
            Answers { applied, warnings }
        })
    }

    /// Whether a proxy has to hold the interceptor.
    pub(super) fn may_apply(&self, to: impl Fn(usize) -> bool) -> bool {
        match self.answers.get() {
            Some(answers) => answers.applied.iter().copied().any(to),
            None => !self.is_needed && (0..self.subject.methods.len()).any(to),
        }
    }

    fn spared(&self, methods: Vec<&MethodMetadata>) -> Option<Problem> {
        let reason = format!("it needs `{}` itself", self.subject.name);
        let help = "move those methods to a bean that the interceptor does not need";
        self.warning(&methods, &reason, help)
    }

    fn misses(&self, ask: Ask<'_>) -> Vec<Problem> {
        let groups = self.subject.unreachable.chunk_by(|(a, _), (b, _)| a == b);
        let warning = |group: &[(Obstacle, &'static MethodMetadata)]| {
            let obstacle = group[0].0;
            let is_missed = |method: &&MethodMetadata| {
                if obstacle.covers_unmarked() { ask(method) } else { is_meant(method, ask) }
            };
            let (reason, help) = explain(obstacle);
            self.warning(
                &Vec::from_iter(group.iter().map(|(_, method)| *method).filter(is_missed)),
                &reason,
                &help,
            )
        };
        groups.filter_map(warning).collect()
    }

    fn warning(&self, methods: &[&MethodMetadata], reason: &str, help: &str) -> Option<Problem> {
        let (first, names) =
            (methods.first()?, wording::list(methods.iter().map(|method| method.name())));
        let (interceptor, bean) = (&self.interceptor.name, &self.subject.name);
        let summary = format!(
            "the interceptor `{interceptor}` would apply to {names} of `{bean}`, but {reason}"
        );
        Some(Problem::no_effect(summary).about(Some(bean), None).at(first.location()).help(help))
    }
}

/// Whether the interceptor applies because of the method's annotations, and not to just anything.
fn is_meant(method: &MethodMetadata, ask: Ask<'_>) -> bool {
    is_marked(method) && ask(method) && !ask(&unmarked(method))
}

fn explain(obstacle: Obstacle) -> (String, String) {
    let plain = |reason: &str, help: &str| (reason.to_owned(), help.to_owned());
    match obstacle {
        Obstacle::NotInterceptable(ty) => (
            format!("`{ty}` is not interceptable"),
            "put `#[interceptable]` on the trait, or narrow `applies_to`".to_owned(),
        ),
        Obstacle::Inherent => plain(
            "only calls through a trait object are intercepted",
            "move the method to an `#[interceptable]` trait",
        ),
        Obstacle::Free => plain(
            "only calls through a trait object are intercepted",
            "move the annotation to a method of an `#[interceptable]` trait that the function calls",
        ),
        Obstacle::OfADecorator => plain(
            "that is a decorator",
            "move the annotation to the trait, or to the impl of the wrapped bean",
        ),
        Obstacle::OfAScopeValue => plain(
            "that is a scope value, which is handed out as it was provided",
            "call it through a bean of the scope",
        ),
        Obstacle::Hidden(ty) => (
            format!("the bean is known only as a trait object, which hides the impl of `{ty}`"),
            format!("return `{ty}` itself, or move the annotation to the trait"),
        ),
        Obstacle::Unnamed(ty) => (
            format!(
                "there is no proxy for `{ty}`, since no annotation offers that instance of the trait"
            ),
            "return it from a `#[bean]`, or put `#[component]` on an impl of it".to_owned(),
        ),
    }
}

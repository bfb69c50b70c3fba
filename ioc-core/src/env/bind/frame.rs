//! Binds one value, as often as it takes to learn what its type wants.

use std::any::type_name;
use std::cell::Cell;
use std::rc::Rc;

use serde::de::value::UnitDeserializer;
use serde::de::{Deserialize, DeserializeOwned, DeserializeSeed};

use super::binding::{Binder, Binding};
use super::direct::Direct;
use super::fault::{Complaint, Fault, Result, listen};
use super::node::{Node, Role, Shape, Supply, variant_for};
use super::offer::Offer;
use super::play::Play;
use super::stand_in::StandIn;
use super::study::{Findings, Trial, study};
use crate::env::bound::Bound;
use crate::env::stack::Stack;
use crate::error::Error;

pub(in crate::env) fn bind<T: DeserializeOwned>(
    stack: &Stack,
    prefix: &str,
) -> (crate::error::Result<T>, Bound) {
    let supply = Supply { stack, spent: Rc::default() };
    let (binding, root) = (Binding::default(), Node::new(&supply, stack.at(prefix)));
    // The first attempt lets every fault through, since the type may mean to catch it.
    let first = match frame(&binding, &root) {
        Ok(value) => {
            return (Ok(value), Bound { prefix: prefix.to_owned(), ..binding.bound.take() });
        }
        // An `Option` of a section that is not there.
        Err(Fault::NotAValue)
            if let Ok(none) = T::deserialize(UnitDeserializer::<Fault>::new()) =>
        {
            return (Ok(none), Bound::default());
        }
        Err(fault) => root.locate(fault, Some(type_name::<T>())),
    };
    binding.is_gathering.set(true);
    supply.spent.reset();
    _ = frame::<T>(&binding, &root);
    let gathered = binding.problems.take();
    let bound = Bound {
        prefix: prefix.to_owned(),
        is_partial: true,
        fields: binding.bound.take().fields,
        warnings: Vec::new(),
    };
    (Err(Error::of(if gathered.is_empty() { first } else { gathered })), bound)
}

fn frame<'de, 'e, V: Deserialize<'de>>(binding: &Binding<'e>, node: &Node<'e>) -> Result<V> {
    let substitutions = binding.substitutions.get();
    let problems = match attempts::<V>(binding, node) {
        Ok(value) => return Ok(value),
        // Whether that is a fault is for the struct or the map around it to say.
        Err(Fault::NotAValue)
            if node.is_only_a_prefix()
                || (node.role() == Role::Entry && node.shape() == Shape::Table) =>
        {
            return Err(Fault::NotAValue);
        }
        Err(Fault::Abandoned) if binding.is_gathering.get() => Vec::new(),
        // A complaint may be about what was put in a faulty key's place.
        Err(Fault::Complaint(_)) if binding.substitutions.get() > substitutions => Vec::new(),
        Err(fault) => node.locate(fault, Some(type_name::<V>())),
    };
    if !binding.is_gathering.get() {
        return Err(Fault::Located(problems));
    }
    binding.report(problems);
    binding.substitute();
    binding.goes_on().then(|| V::deserialize(StandIn).ok()).flatten().ok_or(Fault::Abandoned)
}

fn attempts<'de, 'e, V: Deserialize<'de>>(binding: &Binding<'e>, node: &Node<'e>) -> Result<V> {
    let next = Cell::new(Next::Finish);
    let binder = Frame { binding, next: &next };
    let mut node = node.clone();
    let mut offer = binding.studied.borrow().get(node.key()).cloned();
    loop {
        let outcome = match &offer {
            None => V::deserialize(Direct { binder, node: node.clone() }),
            Some(offer) => V::deserialize(Play { binder, offer, is_trial: false }),
        };
        match (next.replace(Next::Finish), outcome) {
            (Next::Study, _) if offer.is_none() => match studied::<V>(binder, &node)? {
                Some(studied) => offer = Some(studied),
                None => return Err(Fault::Abandoned),
            },
            (Next::TryAgain, _) => {}
            // The tag of an enum is asked for as plain text, and its variants show only now.
            (_, Err(Fault::Complaint(Complaint::UnknownVariant(text, variants))))
                if offer.is_none()
                    && node.scalar::<String>().is_ok_and(|own| own == text)
                    && let Some(variant) =
                        variant_for(&text, variants).filter(|variant| *variant != text) =>
            {
                node = node.piece("", variant.into());
            }
            (_, outcome) => return outcome,
        }
    }
}

/// What to offer a type that does not say what it wants. `None` if its faults have been reported.
fn studied<'de, 'e, V: Deserialize<'de>>(
    binder: Frame<'_, 'e>,
    node: &Node<'e>,
) -> Result<Option<Rc<Offer<'e>>>> {
    let binding = binder.binding;
    let attempt = |offer: &Offer<'e>, is_trial| loop {
        let (outcome, heard) =
            listen(|| V::deserialize(Play { binder, offer, is_trial }).map(drop));
        if binder.next.replace(Next::Finish) != Next::TryAgain {
            return Trial { failure: outcome.err(), heard };
        }
    };
    let is_gathering = binding.is_gathering.replace(false);
    let findings = study(node, &|offer| attempt(offer, true));
    binding.is_gathering.set(is_gathering);

    let (offer, Findings { mut suspects, losses, warnings }) = findings?;
    // A suspect may have been refused only by a variant that is not taken in the end.
    if !suspects.is_empty() && attempt(&offer, is_gathering).failure.is_none() {
        suspects.clear();
    }
    suspects.extend(losses);
    if suspects.is_empty() {
        binding.bound.borrow_mut().warnings.extend(warnings);
        let offer = Rc::new(offer);
        binding.studied.borrow_mut().insert(node.key().clone(), Rc::clone(&offer));
        return Ok(Some(offer));
    }
    if !is_gathering {
        return Err(Fault::Located(suspects));
    }
    // The fields that are not buffered report their own faults.
    attempt(&offer, false);
    binding.report(suspects);
    Ok(None)
}

/// What a frame does when its current attempt has ended. An error could not say it, since a type
/// is free to drop or rewrite one.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    Finish,
    TryAgain,
    Study,
}

#[derive(Clone, Copy)]
struct Frame<'f, 'e> {
    binding: &'f Binding<'e>,
    next: &'f Cell<Next>,
}

impl<'e> Binder<'e> for Frame<'_, 'e> {
    fn binding(&self) -> &Binding<'e> {
        self.binding
    }

    fn value<'de, V: Deserialize<'de>>(self, node: Node<'e>) -> Result<V> {
        frame(self.binding, &node)
    }

    fn seeded<'de, S: DeserializeSeed<'de>>(self, node: Node<'e>, seed: S) -> Result<S::Value> {
        let substitutions = self.binding.substitutions.get();
        seed.deserialize(Direct { binder: self, node: node.clone() }).map_err(|fault| match fault {
            Fault::Complaint(_) if self.binding.substitutions.get() > substitutions => {
                Fault::Abandoned
            }
            Fault::Complaint(_) if self.next.get() == Next::Finish => {
                Fault::Located(node.locate(fault, Some(type_name::<S::Value>())))
            }
            fault => fault,
        })
    }

    fn go_blind(self) {
        self.next.set(Next::Study);
    }

    fn try_again(self) {
        if self.next.get() == Next::Finish {
            self.next.set(Next::TryAgain);
        }
    }
}

//! Names what a scan selected, and puts it into a registry.

use std::any::Any;

use super::{BeanDefinition, BeanDefinitionRegistry, BeanOrigin, Registrar, annotated};
use crate::error::{Error, Problem};
use crate::metadata::AnnotationMetadata;
use crate::registry::{Declared, Linked, Modifier, PointKind};
use crate::scan::{BeanConditions, Node, Route, Selection};
use crate::support::{Arrange, Map, PushAll, Set, Text, ToVec, TypeMap};

/// What a scan is told of the names and scopes of the types that it finds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Naming<'a> {
    pub(crate) name: Option<Asking<'a, String>>,
    pub(crate) scope: Option<Asking<'a, Option<String>>>,
    /// Whether what those types import is left as it is.
    pub(crate) spares_imports: bool,
}

type Asking<'a, T> = &'a dyn Fn(&AnnotationMetadata) -> T;

/// Registers a selection in two rounds: what is certain, then what bean conditions let in.
pub(crate) struct Assembly<'a> {
    naming: Naming<'a>,
    selection: Selection,
    /// Node numbers in definition order, and how many have been dealt with.
    order: Vec<u32>,
    done: usize,
    /// The nodes that wait for bean conditions, with the places kept for them.
    waiting: Vec<(u32, u32)>,
    /// The `#[bean]`s that take `&self` and do not know their factory bean's name yet.
    unattached: Vec<u32>,
    /// What the name generator gave, by declaration number.
    generated: Map<u32, Text>,
    /// How many types go by each default name. Counted at the first clash.
    namesakes: Option<Map<&'static str, usize>>,
    /// Whether every name is a declaration's own, and no two of those are the same.
    has_distinct_names: bool,
}

impl<'a> Assembly<'a> {
    pub(crate) fn new(
        mut selection: Selection,
        naming: Naming<'a>,
        registry: &mut BeanDefinitionRegistry,
    ) -> Self {
        registry.warnings.extend(selection.warnings.drain(..));
        if !registry.left_out.is_empty() {
            let judged = selection
                .nodes
                .iter()
                .map(|node| node.declared)
                .chain(selection.left_out.iter().map(|out| out.declared));
            let judged: Set<_> = judged.map(|declared| declared.number).collect();
            registry.left_out.retain(|out| !judged.contains(&out.declared.number));
        }
        let nodes = &selection.nodes;
        let mut order = (0..nodes.len() as u32).to_vec();
        order.arrange_by_key(|&index| {
            (nodes[index as usize].step, nodes[index as usize].declared.number)
        });
        registry.reserve(nodes.len());
        Self {
            naming,
            selection,
            order,
            done: 0,
            waiting: Vec::new(),
            unattached: Vec::new(),
            generated: Map::default(),
            namesakes: None,
            has_distinct_names: Linked::get().has_distinct_names
                && naming.name.is_none()
                && naming.scope.is_none(),
        }
    }

    /// Registers what the builder calls up to `step` selected.
    pub(super) fn advance(
        &mut self,
        step: u32,
        registry: &mut BeanDefinitionRegistry,
        problems: &mut Vec<Problem>,
    ) {
        while let Some(&index) =
            self.order.get(self.done).filter(|&&index| self.node(index).step <= step)
        {
            self.done += 1;
            match self.node(index).active {
                Some(_) => self.register(index, None, registry, problems),
                None => {
                    registry.claimed.insert(self.node(index).declared.number);
                    self.waiting.push((index, registry.keep_place()));
                }
            }
        }
    }

    /// Runs the registrars and decides the bean conditions.
    ///
    /// `survey` names a bean for each type that the registry has one of.
    pub(crate) fn finish(
        mut self,
        registry: &mut BeanDefinitionRegistry,
        problems: &mut Vec<Problem>,
        survey: &dyn Fn(&BeanDefinitionRegistry) -> TypeMap<String>,
    ) {
        self.advance(u32::MAX, registry, problems);
        self.complete(registry, problems);
        if self.selection.has_open_nodes() {
            (Linked::get().parts.require::<BeanConditions>().decide)(
                &mut self.selection,
                &survey(registry),
                problems,
            );
            self.namesakes = None;
            for (index, place) in std::mem::take(&mut self.waiting) {
                self.register(index, Some(place), registry, problems);
            }
            self.complete(registry, problems);
        }
        registry.left_out.append(&mut self.selection.left_out);
        registry.excused.push_all(
            self.selection
                .undecidable
                .iter()
                .flat_map(|declared| Linked::get().types_of(declared))
                .map(|ty| ty.id),
        );
    }

    fn node(&self, index: u32) -> &Node {
        &self.selection.nodes[index as usize]
    }

    #[inline(always)]
    fn register(
        &mut self,
        index: u32,
        place: Option<u32>,
        registry: &mut BeanDefinitionRegistry,
        problems: &mut Vec<Problem>,
    ) {
        let node = self.node(index);
        let declared = node.declared;
        if node.active != Some(true) || !node.is_wanted {
            return;
        }
        let is_known_free = place.is_none() && self.has_distinct_names && registry.is_unindexed();
        match declared.factory() {
            Some(_) if is_known_free && declared.is_plain() => registry
                .push_distinct(declared.name(), BeanDefinition::declared(declared, origin(node))),
            _ => self.register_in_full(index, place, is_known_free, registry, problems),
        }
    }

    #[inline(never)]
    fn register_in_full(
        &mut self,
        index: u32,
        place: Option<u32>,
        is_known_free: bool,
        registry: &mut BeanDefinitionRegistry,
        problems: &mut Vec<Problem>,
    ) {
        let node = self.node(index);
        let declared = node.declared;
        problems.push_all(
            annotated::fault(declared).map(|fault| Problem::invalid(fault).at(declared.location())),
        );
        let Some(factory) = declared.factory() else {
            registry.claimed.insert(declared.number);
            return;
        };
        let (mut definition, metadata) =
            (BeanDefinition::declared(declared, origin(node)), &declared.component.metadata);
        let naming = Some(self.naming)
            .filter(|naming| declared.method.is_none() && (node.is_root || !naming.spares_imports))
            .unwrap_or_default();
        naming
            .scope
            .and_then(|scope| scope(metadata))
            .into_iter()
            .for_each(|scope| definition.set_scope(scope));
        let named = match naming.name.filter(|_| has_default_name(declared)) {
            Some(generate) => {
                let name = Text::new(generate(metadata));
                self.generated.insert(declared.number, name.clone());
                registry.define(name.clone(), definition).map(|()| name)
            }
            None => {
                self.insert(index, definition, place, is_known_free, registry).map(Text::new_static)
            }
        };
        let name = match named {
            Ok(name) => name,
            Err(problem) => return problems.push(problem),
        };
        if factory.points.first().is_some_and(|point| point.kind == PointKind::Receiver) {
            self.unattached.push(index);
        }
        for modifier in declared.modifiers() {
            if let Modifier::Alias(alias) = **modifier {
                problems.push_all(
                    registry
                        .insert_alias(
                            name.clone(),
                            Text::new_static(alias),
                            declared.location().into(),
                        )
                        .err(),
                );
            }
        }
    }

    /// Puts a definition under its declaration's name, or else its full one, and says which.
    fn insert(
        &mut self,
        index: u32,
        definition: BeanDefinition,
        place: Option<u32>,
        is_known_free: bool,
        registry: &mut BeanDefinitionRegistry,
    ) -> Result<&'static str, Problem> {
        let declared = self.node(index).declared;
        let name = if self.is_shared(declared) {
            Linked::get().full_name(declared)
        } else {
            declared.name()
        };
        if is_known_free {
            registry.push_distinct(name, definition);
        } else if let Err(definition) =
            registry.insert_new(Text::new_static(name), definition, place)
        {
            return self.resolve_clash(index, name, definition, place, registry);
        }
        Ok(name)
    }

    /// Whether it is known to have its default name in common with another type.
    #[inline]
    fn is_shared(&self, declared: &Declared) -> bool {
        self.namesakes.as_ref().is_some_and(|counts| {
            has_default_name(declared) && counts.get(declared.name()) > Some(&1)
        })
    }

    /// Returns the name under which the definition ends up.
    #[cold]
    fn resolve_clash(
        &mut self,
        index: u32,
        mut name: &'static str,
        definition: BeanDefinition,
        place: Option<u32>,
        registry: &mut BeanDefinitionRegistry,
    ) -> Result<&'static str, Problem> {
        if self.namesakes.is_none() {
            self.move_namesakes_to_full_paths(registry)?;
        }
        let declared = self.node(index).declared;
        if self.is_shared(declared) {
            name = Linked::get().full_name(declared);
        }
        match registry.get(name).filter(|holder| self.outranks(holder, index)).cloned() {
            Some(holder) if registry.allows_overriding() => {
                registry.overridden(name, &definition, &holder)
            }
            Some(holder) => {
                registry.excuse(&definition);
                return Err(registry.clash(name, &definition, &holder));
            }
            None => registry
                .insert(Text::new_static(name), definition.clone(), place)
                .inspect_err(|_| registry.excuse(&definition))?,
        }
        Ok(name)
    }

    fn move_namesakes_to_full_paths(
        &mut self,
        registry: &mut BeanDefinitionRegistry,
    ) -> Result<(), Problem> {
        let beans =
            self.selection.nodes.iter().filter(|node| node.active == Some(true) && node.is_wanted);
        let types =
            beans.map(|node| node.declared).filter(|declared| has_default_name(declared)).to_vec();
        let counts = self.namesakes.insert(Map::default());
        types.iter().for_each(|declared| *counts.entry(declared.name()).or_default() += 1);

        for declared in types.into_iter().filter(|declared| counts[declared.name()] > 1) {
            let (short, full) =
                (declared.name(), Text::new_static(Linked::get().full_name(declared)));
            if holds(registry, short, declared)
                && let Some((place, definition)) = registry.take(short)
            {
                registry.insert(full.clone(), definition, Some(place))?;
                registry.redirect_aliases(short, &full);
            }
        }
        Ok(())
    }

    /// With overriding on: code and XML beat a `#[bean]`, which beats a scanned type. Among equals
    /// an importer beats what it imports, and otherwise the later one wins.
    fn outranks(&self, holder: &BeanDefinition, challenger: u32) -> bool {
        let rank = |index: u32| {
            let node = self.node(index);
            let by_hand = node.route == Route::Registered && node.declared.method.is_none();
            (by_hand, node.declared.method.is_some(), node.declared.method.map(|_| index))
        };
        let is_holder = |index: &u32| {
            holder
                .as_declared()
                .is_some_and(|held| held.number == self.node(*index).declared.number)
        };
        match self
            .order
            .iter()
            .copied()
            .find(is_holder)
            .filter(|_| holder.origin() != BeanOrigin::Programmatic)
        {
            Some(held) => rank(held) > rank(challenger),
            None => !rank(challenger).0,
        }
    }

    /// Ties `#[bean]`s to their configurations, and runs the registrars of the nodes that are in.
    fn complete(&mut self, registry: &mut BeanDefinitionRegistry, problems: &mut Vec<Problem>) {
        for index in std::mem::take(&mut self.unattached) {
            let node = self.node(index);
            let owner = node.owner.map(|owner| self.node(owner).declared);
            let owner = owner.and_then(|owner| {
                let own = [owner.name(), Linked::get().full_name(owner)]
                    .into_iter()
                    .find(|name| holds(registry, name, owner));
                let configures = |(_, it): &&(Text, BeanDefinition)| {
                    it.configured().is_some_and(|ty| ty.own == Some(owner.number))
                };
                let generated = || self.generated.get(&owner.number).cloned();
                own.map(Text::new_static)
                    .or_else(generated)
                    .or_else(|| Some(registry.iter().find(configures)?.0.clone()))
            });
            if holds(registry, node.declared.name(), node.declared)
                && let Some(definition) = registry.get_mut(node.declared.name())
            {
                definition.settings_mut().factory_bean = owner;
            }
        }

        let nodes = &self.selection.nodes;
        for call in self
            .selection
            .registrars
            .extract_if(.., |call| nodes[call.importer as usize].active == Some(true))
        {
            let importer = nodes[call.importer as usize].declared;
            // It may scan the very module that it was called from.
            registry.claimed.insert(importer.number);
            let Registrar(register) =
                (call.registrar as &dyn Any).downcast_ref().expect("the macro emits a `Registrar`");
            match register(&importer.component.metadata, registry)
                .map_err(|error| error.downcast::<Error>())
            {
                Ok(()) => {}
                Err(Ok(own)) => problems.push_all(own.into_problems()),
                Err(Err(error)) => {
                    let summary =
                        format!("a registrar of `{}` failed: {error}", importer.component.ty());
                    problems
                        .push(Problem::invalid(summary).at(importer.location()).caused_by(error));
                }
            }
        }
    }
}

#[inline]
fn origin(node: &Node) -> BeanOrigin {
    match node.route {
        _ if node.declared.method.is_some() => BeanOrigin::BeanMethod,
        Route::Imported => BeanOrigin::Imported,
        Route::Scanned => BeanOrigin::Scanned,
        Route::Registered => BeanOrigin::Registered,
    }
}

fn has_default_name(declared: &Declared) -> bool {
    declared.method.is_none()
        && declared.factory().is_some()
        && declared.given_names().next().is_none()
}

/// Whether the registry has this declaration's own definition under that name.
fn holds(registry: &BeanDefinitionRegistry, name: &str, declared: &Declared) -> bool {
    let definition =
        registry.get(name).filter(|definition| definition.origin() != BeanOrigin::Programmatic);
    definition
        .and_then(BeanDefinition::as_declared)
        .is_some_and(|held| held.number == declared.number)
}

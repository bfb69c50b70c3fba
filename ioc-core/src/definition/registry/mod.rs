mod aliases;

use std::any::TypeId;
use std::collections::hash_map::Entry;
use std::fmt;
use std::sync::{Arc, OnceLock};

use super::{BeanDefinition, BeanOrigin, missing_parent, parent_loop};
use crate::env::{Environment, ExtraSource};
use crate::error::{Error, ErrorKind, Location, Place, Problem, Result, Warnings, wording};
use crate::registry::{Declared, Linked};
use crate::scan::{LeftOut, ScanRules};
use crate::support::{Arrange, Map, PushAll, Set, Text, ToVec};

#[derive(Clone)]
struct Alias {
    target: Text,
    /// Where it was declared, if its target is meant to exist.
    place: Option<Place>,
}

/// Definitions by name, in the order of their registration, and their aliases.
///
/// ```
/// use ioc_core::prelude::*;
///
/// let mut registry = BeanDefinitionRegistry::new();
/// registry.register("base", BeanDefinition::template().with_scope("prototype"))?;
/// registry.register("job", BeanDefinition::child("base"))?;
/// registry.register_alias("job", "task")?;
/// assert!(registry.merged("task")?.is_prototype());
/// # ioc_core::Result::<()>::Ok(())
/// ```
#[derive(Clone, Default)]
pub struct BeanDefinitionRegistry {
    /// A gap is a definition that was removed, or a place kept for a conditional one.
    entries: Vec<Option<(Text, BeanDefinition)>>,
    /// Built on first use: a scan whose names are known to be distinct has no need of it.
    positions: OnceLock<Map<Text, u32>>,
    aliases: Map<Text, Alias>,
    allow_overriding: bool,
    /// For each stem, the number from which on to look for a free `stem#n`.
    pub(super) unnamed: Map<Text, u32>,
    pub(crate) left_out: Vec<LeftOut>,
    /// The types of definitions that a problem already accounts for, so their absence is none.
    pub(crate) excused: Vec<TypeId>,
    pub(crate) sources: Vec<ExtraSource>,
    pub(crate) warnings: Warnings,
    /// The declarations that a scan has dealt with, though they may have no definition here.
    pub(crate) claimed: Set<u32>,
    /// The conditions that a scanner decided with no environment given, each with its outcome.
    pub(crate) guessed: Vec<(&'static Declared, bool)>,
    /// The bean conditions that a scanner decided on the definitions so far, each with its outcome.
    pub(crate) decided_early: Vec<(&'static Declared, bool)>,
    /// Those of the builder that is filling it, for a scanner that a registrar points at it.
    pub(crate) surroundings: Option<(Arc<Environment>, Arc<ScanRules>)>,
}

impl BeanDefinitionRegistry {
    /// An empty registry, with overriding off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether a name or an alias may be registered again. The later one wins, in the earlier one's place.
    pub fn set_allow_overriding(&mut self, allow: bool) {
        self.allow_overriding = allow;
    }

    /// Whether a name or an alias may be registered again.
    pub fn allows_overriding(&self) -> bool {
        self.allow_overriding
    }

    /// Adds a definition.
    ///
    /// # Errors
    ///
    /// `DuplicateBean` if the name is in use and overriding is off; `InvalidDefinition` if the
    /// name is blank or starts with `&`.
    pub fn register(&mut self, name: impl AsRef<str>, definition: BeanDefinition) -> Result<()> {
        Ok(self.insert(Text::new(name), definition, None)?)
    }

    /// Removes the definition of that name. Its aliases stay.
    ///
    /// # Errors
    ///
    /// `NoSuchBean`.
    pub fn remove(&mut self, name: &str) -> Result<BeanDefinition> {
        let (_, definition) = self.take(name).ok_or_else(|| missing(name, self.names()))?;
        self.aliases
            .values_mut()
            .filter(|alias| *alias.target == *name)
            .for_each(|alias| alias.place = None);
        self.leave_out(&definition, || "a post-processor or registrar removed it".to_owned());
        Ok(definition)
    }

    /// The definition with that name or alias, as it was registered.
    pub fn get(&self, name: &str) -> Option<&BeanDefinition> {
        self.entries[self.position(name)? as usize].as_ref().map(|(_, definition)| definition)
    }

    /// The definition with that name or alias, for editing.
    pub fn get_mut(&mut self, name: &str) -> Option<&mut BeanDefinition> {
        let position = self.position(name)?;
        self.entries[position as usize].as_mut().map(|(_, definition)| definition)
    }

    /// Whether that name or alias leads to a definition.
    pub fn contains(&self, name: &str) -> bool {
        self.position(name).is_some()
    }

    /// The definition with all that it inherits.
    ///
    /// # Errors
    ///
    /// `NoSuchBean`; `InvalidDefinition` for a missing parent, a loop of parents, or collections
    /// that cannot be merged.
    pub fn merged(&self, name: &str) -> Result<BeanDefinition> {
        let mut line = vec![(name, self.get(name).ok_or_else(|| missing(name, self.names()))?)];
        let mut seen = Set::default();
        while let Some(&(child, definition)) = line.last()
            && let Some(parent) = definition.parent_name()
        {
            let located = |problem: Problem| problem.in_bean(child, definition.location());
            if !seen.insert(self.position(child)) {
                return Err(located(parent_loop(line.iter().map(|(name, _)| *name))).into());
            }
            line.push((
                parent,
                self.get(parent).ok_or_else(|| located(missing_parent(parent, self.names())))?,
            ));
        }
        let mut line = line.into_iter().rev().map(|(_, definition)| definition);
        let root = line.next().expect("the line starts with the definition itself").clone();
        Ok(line.try_fold(root, |parent, child| child.inheriting(&parent))?)
    }

    /// The names of the definitions, in order. Aliases are not among them.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.iter().map(|(name, _)| &**name)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &(Text, BeanDefinition)> {
        self.entries.iter().flatten()
    }

    /// The declarations that no scan is to add again.
    pub(crate) fn known(&self) -> impl Iterator<Item = u32> {
        let scanned = self
            .iter()
            .map(|(_, definition)| definition)
            .filter(|it| it.origin() != BeanOrigin::Programmatic);
        scanned
            .filter_map(|definition| Some(definition.as_declared()?.number))
            .chain(self.claimed.iter().copied())
    }

    /// Makes a change in a copy, so that a failure leaves it as it was. Returns how much it grew.
    pub(crate) fn attempt(
        &mut self,
        change: impl FnOnce(&mut Self, &mut Vec<Problem>),
    ) -> Result<usize> {
        let (mut copy, mut problems) = (self.clone(), Vec::new());
        change(&mut copy, &mut problems);
        Error::check(problems)?;
        let before = std::mem::replace(self, copy).len();
        Ok(self.len().saturating_sub(before))
    }

    /// Takes in the definitions and aliases of another.
    pub(super) fn adopt(&mut self, other: Self, problems: &mut Vec<Problem>) {
        problems.push_all(
            other
                .entries
                .into_iter()
                .flatten()
                .filter_map(|(name, definition)| self.define(name, definition).err()),
        );
        for (alias, Alias { target, place }) in sorted(&other.aliases) {
            // One with no place has lost its bean.
            problems.push_all(
                place.clone().and_then(|place| {
                    self.insert_alias(target.clone(), alias.clone(), place).err()
                }),
            );
        }
        self.sources.push_all(other.sources);
        self.warnings.extend(other.warnings);
    }

    pub(super) fn define(&mut self, name: Text, definition: BeanDefinition) -> Result<(), Problem> {
        self.insert(name, definition.clone(), None).inspect_err(|_| self.excuse(&definition))
    }

    /// The fault of a second definition for `name`.
    pub(super) fn clash(
        &self,
        name: &str,
        second: &BeanDefinition,
        winner: &BeanDefinition,
    ) -> Problem {
        duplicate(
            name,
            self.holder_of(name),
            ("defined again", second.location()),
            winner.location(),
        )
    }

    fn len(&self) -> usize {
        self.iter().count()
    }

    pub(crate) fn make_lazy_by_default(&mut self) {
        // A child takes its parent's word for it.
        let undecided = |definition: &&mut BeanDefinition| {
            definition.settings().lazy.is_none() && definition.parent_name().is_none()
        };
        self.entries
            .iter_mut()
            .flatten()
            .map(|(_, definition)| definition)
            .filter(undecided)
            .for_each(|definition| definition.set_lazy(true));
    }

    pub(super) fn reserve(&mut self, additional: usize) {
        self.entries.reserve(additional);
    }

    /// The number of definitions, and of gaps among them.
    pub(crate) fn capacity(&self) -> usize {
        self.entries.len()
    }

    fn positions(&self) -> &Map<Text, u32> {
        self.positions.get_or_init(|| {
            let mut positions =
                Map::with_capacity_and_hasher(self.entries.capacity(), Default::default());
            positions.extend(
                self.entries
                    .iter()
                    .zip(0..)
                    .filter_map(|(entry, position)| Some((entry.as_ref()?.0.clone(), position))),
            );
            positions
        })
    }

    fn positions_mut(&mut self) -> &mut Map<Text, u32> {
        self.positions();
        self.positions.get_mut().expect("built just now")
    }

    /// Whether all its names are those of annotated items. Any other name builds the index.
    #[inline]
    pub(super) fn is_unindexed(&self) -> bool {
        self.positions.get().is_none() && self.aliases.is_empty()
    }

    /// Adds a definition whose name is known to be free, while [`Self::is_unindexed`].
    #[inline]
    pub(super) fn push_distinct(&mut self, name: &'static str, definition: BeanDefinition) {
        self.entries.push(Some((Text::new_static(name), definition)));
    }

    /// Keeps a place in the order for a definition that may come later.
    pub(super) fn keep_place(&mut self) -> u32 {
        self.entries.push(None);
        self.entries.len() as u32 - 1
    }

    /// Adds a definition under a name that is known to be well-formed, if that name is free.
    pub(super) fn insert_new(
        &mut self,
        name: Text,
        definition: BeanDefinition,
        place: Option<u32>,
    ) -> Result<u32, BeanDefinition> {
        let (is_alias, position) =
            (self.is_alias(&name), place.unwrap_or(self.entries.len() as u32));
        match self.positions_mut().entry(name.clone()) {
            Entry::Vacant(vacancy) if !is_alias => vacancy.insert(position),
            _ => return Err(definition),
        };
        match place {
            Some(place) => self.entries[place as usize] = Some((name, definition)),
            None => self.entries.push(Some((name, definition))),
        }
        Ok(position)
    }

    pub(crate) fn insert(
        &mut self,
        name: Text,
        definition: BeanDefinition,
        place: Option<u32>,
    ) -> Result<(), Problem> {
        check_name(&name, definition.location())?;
        let Err(definition) = self.insert_new(name.clone(), definition, place) else {
            return Ok(());
        };
        if !self.allow_overriding {
            return Err(self.clash(&name, &definition, &definition));
        }
        self.aliases.remove(&name);
        let earlier = self.take(&name);
        if let Some((_, overridden)) = &earlier {
            self.overridden(&name, overridden, &definition);
        }
        let inserted =
            self.insert_new(name, definition, earlier.map(|(position, _)| position).or(place));
        debug_assert!(inserted.is_ok(), "the name was just freed");
        Ok(())
    }

    /// Takes a definition out by its real name, and leaves a gap at the position returned.
    pub(super) fn take(&mut self, name: &str) -> Option<(u32, BeanDefinition)> {
        let position = self.positions_mut().remove(name)?;
        self.entries[position as usize].take().map(|(_, definition)| (position, definition))
    }

    pub(super) fn overridden(
        &mut self,
        name: &str,
        loser: &BeanDefinition,
        winner: &BeanDefinition,
    ) {
        self.leave_out(loser, || {
            format!("{} overrides it", wording::located(name, winner.location()))
        });
    }

    fn leave_out(&mut self, definition: &BeanDefinition, reason: impl FnOnce() -> String) {
        self.left_out.push_all(
            definition.as_declared().map(|declared| LeftOut { declared, reason: reason() }),
        );
    }

    /// Notes that a definition was refused, so that those who need it add nothing to the report.
    pub(crate) fn excuse(&mut self, definition: &BeanDefinition) {
        let declared = definition.as_declared().map(|declared| Linked::get().types_of(declared));
        self.excused
            .push_all(declared.into_iter().flatten().chain(definition.product()).map(|ty| ty.id));
    }

    fn holder_of(&self, name: &str) -> (&'static str, Option<Location<'_>>) {
        match self.aliases.get(name) {
            Some(alias) => ("made an alias", alias.place.as_ref().map(Place::location)),
            None => ("defined", self.get(name).and_then(BeanDefinition::location)),
        }
    }

    fn position(&self, name: &str) -> Option<u32> {
        self.positions().get(name).or_else(|| self.positions().get(self.real_name(name))).copied()
    }
}

/// By name, so that no report depends on the order of a hash table.
fn sorted(all: &Map<Text, Alias>) -> Vec<(&Text, &Alias)> {
    let mut sorted = all.iter().to_vec();
    sorted.arrange_by_key(|(name, _)| *name);
    sorted
}

fn missing<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Problem {
    Problem::new(ErrorKind::NoSuchBean, format_args!("no bean named `{name}`")).suggest(name, known)
}

fn check_name(name: &str, location: Option<Location<'_>>) -> Result<(), Problem> {
    let fault = match name.trim_start().chars().next() {
        None => "a bean name cannot be blank".to_owned(),
        Some('&') => {
            format!("the bean name `{name}` starts with `&`, which asks for a factory bean")
        }
        Some(_) => return Ok(()),
    };
    Err(location.into_iter().fold(Problem::invalid(fault), Problem::at))
}

/// Two uses of one name, each with what was done and where.
fn duplicate(
    name: &str,
    first: (&str, Option<Location<'_>>),
    second: (&str, Option<Location<'_>>),
    winner: Option<Location<'_>>,
) -> Problem {
    let winner = winner.map_or_else(|| "the later one".to_owned(), |at| format!("the one at {at}"));
    Problem::new(ErrorKind::DuplicateBean, format_args!("the name `{name}` is used twice"))
        .about(Some(name), second.1.or(first.1))
        .facts([first, second].map(|(what, location)| format!("{what}{}", wording::at(location))))
        .help(format_args!("rename one of them, or let {winner} win with `allow_overriding(true)`"))
}

impl fmt::Debug for BeanDefinitionRegistry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter().map(|(name, definition)| (name, definition))).finish()
    }
}

//! Other names for definitions. An alias may lead to another, and may come before its bean.

use super::{Alias, BeanDefinitionRegistry, check_name, duplicate, missing, sorted};
use crate::error::{Place, Problem, Result, wording};
use crate::support::{Map, PushAll, Text, ToVec};

impl BeanDefinitionRegistry {
    /// Makes `alias` another name for `name`, which may be an alias itself, or not registered yet.
    ///
    /// # Errors
    ///
    /// `InvalidDefinition` for a loop; `DuplicateBean` if `alias` is in use and overriding is off.
    #[track_caller]
    pub fn register_alias(&mut self, name: impl AsRef<str>, alias: impl AsRef<str>) -> Result<()> {
        Ok(self.insert_alias(Text::new(name), Text::new(alias), Place::caller())?)
    }

    /// The other names of a bean, sorted. For an alias, the bean's real name comes first.
    pub fn aliases<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let real = self.real_name(name);
        let mut names: Vec<&str> =
            self.aliases.get(name).map(|alias| self.real_name(&alias.target)).into_iter().to_vec();
        names.push_all(
            sorted(&self.aliases)
                .into_iter()
                .map(|(alias, _)| &**alias)
                .filter(|&alias| alias != name && self.real_name(alias) == real),
        );
        names.into_iter()
    }

    #[inline]
    pub(crate) fn has_aliases(&self) -> bool {
        !self.aliases.is_empty()
    }

    #[inline]
    pub(crate) fn is_alias(&self, name: &Text) -> bool {
        !self.aliases.is_empty() && self.aliases.contains_key(name)
    }

    pub(crate) fn insert_alias(
        &mut self,
        name: Text,
        alias: Text,
        place: Place,
    ) -> Result<(), Problem> {
        check_name(&alias, Some(place.location()))?;
        if name == alias {
            self.aliases.remove(&alias);
            return Ok(());
        }
        if self.aliases.get(&alias).is_some_and(|known| known.target == name) {
            return Ok(());
        }
        let steps_back = self.route(&name).position(|step| *step == *alias);
        if let Some(steps) = steps_back {
            let chain =
                wording::chain([&*alias].into_iter().chain(self.route(&name).take(steps + 1)));
            // The aliases that lead here have no bean, for the same reason.
            self.aliases
                .values_mut()
                .filter(|other| other.target == alias)
                .for_each(|other| other.place = None);
            return Err(Problem::invalid(format_args!("alias loop: {chain}")).at(place.location()));
        }
        if !self.allow_overriding
            && (self.aliases.contains_key(&alias) || self.positions().contains_key(&alias))
        {
            let again = format!("made an alias of `{name}`");
            return Err(duplicate(
                &alias,
                self.holder_of(&alias),
                (&again, Some(place.location())),
                Some(place.location()),
            ));
        }
        self.aliases.insert(alias, Alias { target: name, place: Some(place) });
        Ok(())
    }

    pub(crate) fn redirect_aliases(&mut self, from: &str, to: &Text) {
        self.aliases
            .values_mut()
            .filter(|alias| *alias.target == *from)
            .for_each(|alias| alias.target = to.clone());
    }

    /// The name itself, then each name that aliases lead on to.
    fn route<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        std::iter::successors(Some(name), |name| {
            self.aliases.get(*name).map(|alias| &*alias.target)
        })
    }

    pub(super) fn real_name<'a>(&'a self, name: &'a str) -> &'a str {
        self.route(name).last().unwrap_or(name)
    }

    /// Each name and alias with its bean's rank in [`Self::iter`], counted from `first`. An alias
    /// spelt like a bean takes that name over.
    pub(crate) fn index(&self, first: u32, problems: &mut Vec<Problem>) -> Map<Text, u32> {
        let mut index: Map<_, _> = self.iter().map(|(name, _)| name.clone()).zip(first..).collect();
        for alias in self.aliases.keys() {
            index.remove(alias);
        }
        for (name, alias) in sorted(&self.aliases) {
            let route = self.route(name).take_while(|step| !index.contains_key(*step)).to_vec();
            let next = route
                .last()
                .map_or(Some(name), |last| self.aliases.get(*last).map(|alias| &alias.target));
            match (next.and_then(|next| index.get(next)).copied(), &alias.place) {
                (Some(rank), _) => {
                    index.extend(route.into_iter().map(|step| (Text::new(step), rank)))
                }
                (None, Some(place))
                    if route.len() == 2
                        && !self
                            .left_out
                            .iter()
                            .any(|out| out.declared.name() == &*alias.target) =>
                {
                    let known = (problems.len() < wording::MOST_HINTED)
                        .then(|| self.names())
                        .into_iter()
                        .flatten();
                    problems.push(
                        missing(&alias.target, known)
                            .about(None, Some(place.location()))
                            .fact(format_args!("needed by the alias `{name}`, at {place}")),
                    );
                }
                (None, _) => {}
            }
        }
        index
    }
}

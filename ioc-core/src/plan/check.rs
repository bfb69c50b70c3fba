//! What can only be seen in the graph as a whole: cycles, captured scopes, and who awaits.

use super::{BeanId, Draft, Edge, Index, Lifetime, PlannedBean, Rule};
use crate::error::{ErrorKind, Problem, wording};
use crate::support::{Arrange, Set, digraph};

/// Each search is linear in the size of the knot, so a bound on them keeps planning linear.
const MOST_CYCLES_PER_KNOT: usize = 16;

impl Draft<'_> {
    /// Returns the new beans, each after its prerequisites.
    pub(super) fn check(&mut self) -> Vec<BeanId> {
        let (first, beans) = (self.first, &self.fresh.beans);
        // The beans of a running context have no edge to a new one, so they close no cycle.
        let successors = |node: u32| {
            beans[node as usize]
                .prerequisites()
                .filter_map(|edge| edge.target.bean.checked_sub(first))
        };
        let (mut order, mut knots) = (Vec::with_capacity(beans.len()), Vec::new());
        digraph::components(
            beans.len(),
            0..beans.len() as u32,
            successors,
            |members, is_cyclic| match is_cyclic {
                false => order.push(first + members[0]),
                true => knots.push(members.iter().map(|node| first + node).collect::<Vec<_>>()),
            },
        );
        knots.iter_mut().for_each(|knot| self.report_cycles(knot));

        let has_scopes =
            self.running.is_some() || self.fresh.beans.iter().any(|bean| bean.needed_scopes != 0);
        if has_scopes {
            self.check_scopes();
        }
        if self.running.is_some() || self.fresh.beans.iter().any(|bean| bean.is_async()) {
            for &id in &order {
                let bean = self.bean(id);
                self.bean_mut(id).awaits = bean.is_async()
                    || bean.prerequisites().any(|edge| self.bean(edge.target.bean).awaits);
            }
        }
        for id in self.fresh_ids() {
            let bean = self.bean(id);
            if bean.lifetime != Lifetime::Singleton {
                // A definition that is added later waits for its first request, eager or not.
                let is_eager = |edge: &Edge| {
                    (edge.target.bean as usize) < self.catalog().beans.len()
                        && self.bean(edge.target.bean).is_eager
                };
                let needs_only_eager = bean.prerequisites().all(is_eager);
                self.bean_mut(id).needs_only_eager = needs_only_eager;
            }
        }
        if !self.fresh.replaced.is_empty() {
            self.retire_unneeded(&knots.concat());
        }
        order
    }

    /// Reports cycles that share no edge, since breaking one of them leaves the others.
    #[cold]
    fn report_cycles(&mut self, knot: &mut [BeanId]) {
        knot.arrange();
        let mut reported = Set::default();
        let mut starts = knot.iter().copied().peekable();
        for _ in 0..MOST_CYCLES_PER_KNOT {
            let Some(&start) = starts.peek() else { break };
            let successors = |id: BeanId| {
                let (targets, reported, knot) =
                    (self.bean(id).prerequisites().map(|edge| edge.target.bean), &reported, &*knot);
                targets.filter(move |next| {
                    knot.binary_search(next).is_ok() && !reported.contains(&(id, *next))
                })
            };
            match digraph::shortest_walk(start, successors, |id| id == start) {
                Some(cycle) => {
                    reported.extend(cycle.windows(2).map(|hop| (hop[0], hop[1])));
                    let problem = self.cycle(&cycle);
                    self.faults.of_bean(start, problem);
                }
                None => drop(starts.next()),
            }
        }
    }

    fn cycle(&self, cycle: &[BeanId]) -> Problem {
        let summary = format!("dependency cycle: {}", self.chain(cycle));
        let is_injection =
            |hop: &[BeanId]| !matches!(self.edge(hop).rule, Rule::DependsOn | Rule::FactoryBean);
        let help = if cycle.windows(2).any(is_injection) {
            "make one of these a `Lazy<_>`"
        } else {
            "remove one of these"
        };
        self.with_hops(Problem::new(ErrorKind::CircularDependency, summary), cycle).help(help)
    }

    fn check_scopes(&mut self) {
        // Only an edge to a bean that is no singleton can capture anything.
        let may_capture = |bean: &PlannedBean| {
            bean.edges.iter().any(|edge| edge.target.lifetime != Lifetime::Singleton)
        };
        let holders: Vec<_> = self.fresh_ids().filter(|&id| may_capture(self.bean(id))).collect();
        if !holders.is_empty() {
            self.check_holders(&holders);
        }
    }

    #[inline(never)]
    fn check_holders(&mut self, holders: &[BeanId]) {
        // A prototype needs every scope that it reaches, through other prototypes and through `Lazy` too.
        let prototypes: Vec<_> = holders
            .iter()
            .copied()
            .filter(|&id| self.bean(id).lifetime == Lifetime::Prototype)
            .collect();
        let targets = |node: u32| {
            self.bean(prototypes[node as usize]).edges.iter().map(|edge| edge.target.bean)
        };
        let node_of = |id| prototypes.binary_search(&id).ok().map(|node| node as u32);
        let mut needed = vec![0; prototypes.len()];
        digraph::components(
            prototypes.len(),
            0..prototypes.len() as u32,
            |node| targets(node).filter_map(node_of),
            |members, _| {
                let bits_of = |id| {
                    node_of(id).map_or(self.bean(id).needed_scopes, |node| needed[node as usize])
                };
                let bits = members
                    .iter()
                    .flat_map(|&node| targets(node))
                    .fold(0, |bits, id| bits | bits_of(id));
                members.iter().for_each(|&node| needed[node as usize] = bits);
            },
        );
        prototypes
            .iter()
            .zip(needed)
            .for_each(|(&id, bits)| self.bean_mut(id).needed_scopes = bits);

        for &id in holders {
            let allowed = match self.bean(id).lifetime {
                Lifetime::Prototype => continue,
                Lifetime::Singleton => 0,
                Lifetime::Scoped(scope) => self.inputs.scopes.enclosing(scope),
            };
            let is_too_short = |id: BeanId| self.bean(id).needed_scopes & !allowed != 0;
            let captured = self
                .bean(id)
                .edges
                .iter()
                .map(|edge| edge.target.bean)
                .filter(|&target| is_too_short(target));
            let problems: Vec<_> =
                captured.map(|target| self.capture(id, target, is_too_short)).collect();
            problems.into_iter().for_each(|problem| self.faults.of_bean(id, problem));
        }
    }

    #[cold]
    fn capture(
        &self,
        holder: BeanId,
        target: BeanId,
        is_too_short: impl Fn(BeanId) -> bool,
    ) -> Problem {
        let is_scoped = |id: BeanId| self.bean(id).lifetime != Lifetime::Prototype;
        let successors = |id: BeanId| {
            self.bean(id)
                .edges
                .iter()
                .map(|edge| edge.target.bean)
                .filter(|&next| is_too_short(next))
        };
        let rest = if is_scoped(target) {
            None
        } else {
            digraph::shortest_walk(target, successors, is_scoped)
        };
        let chain = [vec![holder], rest.unwrap_or_else(|| vec![target])].concat();

        let (holder, held) = (self.bean(holder), self.bean(chain[chain.len() - 1]));
        let [outer, inner] = [holder, held].map(|bean| self.inputs.scopes.name_of(bean.lifetime));
        let summary = format!(
            "`{}` ({outer}) would outlive `{}` ({inner}), which it holds: {}",
            holder.name,
            held.name,
            self.chain(&chain)
        );
        let problem = self.with_hops(Problem::new(ErrorKind::ScopeMismatch, summary), &chain);
        let problem = problem.help(format_args!(
            "give `{}` the scope `{inner}`, or pass `{}` to its methods",
            holder.name, held.name
        ));
        match (holder.lifetime, held.lifetime) {
            (Lifetime::Scoped(a), Lifetime::Scoped(b)) if !self.inputs.scopes.encloses(a, b) => {
                problem.help(format_args!(
                    "if `{outer}` always lies within `{inner}`, say so with \
                     `scope_within({outer:?}, {inner:?})`"
                ))
            }
            _ => problem,
        }
    }

    fn chain(&self, beans: &[BeanId]) -> String {
        wording::chain(beans.iter().map(|&id| &self.bean(id).name))
    }

    /// The edge between two neighbours of a walk; one that is not deferred if there is one.
    fn edge(&self, hop: &[BeanId]) -> &Edge {
        let bean = self.bean(hop[0]);
        bean.prerequisites()
            .chain(&bean.edges)
            .find(|edge| edge.target.bean == hop[1])
            .expect("a walk follows edges")
    }

    fn with_hops(&self, problem: Problem, walk: &[BeanId]) -> Problem {
        let describe =
            |hop: &[BeanId]| (self.bean(hop[0]), self.bean(hop[0]).describe(self.edge(hop)));
        let (first, (_, location)) = describe(&walk[..2]);
        let lines = walk.windows(2).map(describe).map(|(bean, (site, location))| {
            format!("`{}`, {site}{}", bean.name, wording::at(location))
        });
        problem.about(Some(&first.name), location).facts(wording::abridged(lines))
    }
}

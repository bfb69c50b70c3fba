//! `#[conditional_on_bean]` and `#[conditional_on_missing_bean]`.
//!
//! They are solved together, in three-valued logic, so the order of declaration plays no part.
//! What logic leaves open is a contest between defaults, which `#[order]` decides, or a
//! contradiction.

use super::{LeftOut, Node, Selection, conditions};
use crate::error::{ErrorKind, Problem, wording};
use crate::registry::{Linked, Modifier, Test};
use crate::support::{PushAll, ToVec, TypeKey, TypeMap};

/// Whether each node is in. `None` is not yet known.
type State = Vec<Option<bool>>;

/// The part that solves them.
#[doc(hidden)]
#[allow(missing_debug_implementations, reason = "support for generated code")]
pub struct BeanConditions {
    pub(super) settle_unconditional: fn(&mut Selection),
    pub(crate) decide: fn(&mut Selection, &TypeMap<String>, &mut Vec<Problem>),
}

#[doc(hidden)]
pub static BEAN_CONDITIONS: BeanConditions = BeanConditions { settle_unconditional, decide };

/// Leaves open only the nodes that hang on a bean condition.
fn settle_unconditional(selection: &mut Selection) {
    let has_clauses = |node: &Node| conditions::tests(node.declared).any(Test::is_about_beans);
    let free = selection.nodes.iter().map(|node| !has_clauses(node)).to_vec();
    let mut state = vec![None; selection.nodes.len()];
    until_stable(&mut state, 0..selection.nodes.len(), |state, index| {
        (free[index] && is_reached(&selection.nodes[index], state) == Some(true)).then_some(true)
    });
    selection.nodes.iter_mut().zip(state).for_each(|(node, active)| node.active = active);
}

/// Decides the open nodes. `existing` names a bean of a type among all the other definitions.
fn decide(selection: &mut Selection, existing: &TypeMap<String>, problems: &mut Vec<Problem>) {
    let solver = Solver::new(&selection.nodes, existing);
    let (state, undecidable) = solver.solve(problems);
    let is_out = |&&index: &&usize| state[index] == Some(false);
    let left_out = solver.open.iter().filter(is_out).map(|&index| LeftOut {
        declared: selection.nodes[index].declared,
        reason: solver.reason(index, &state),
    });
    selection.left_out.push_all(left_out);
    selection.undecidable =
        undecidable.into_iter().map(|index| selection.nodes[index].declared).to_vec();
    for (node, active) in selection.nodes.iter_mut().zip(state) {
        node.active = Some(active == Some(true));
    }
}

/// Whether its type is in, and something that is in asks for it.
fn is_reached(node: &Node, state: &State) -> Option<bool> {
    let importers = node.importers.iter().map(|&importer| state[importer as usize]);
    all([any(importers.chain([Some(node.is_root)]))]
        .into_iter()
        .chain(node.owner.map(|owner| state[owner as usize])))
}

fn any(values: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut is_known = true;
    for value in values {
        if value == Some(true) {
            return value;
        }
        is_known &= value.is_some();
    }
    is_known.then_some(false)
}

fn all(values: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    not(any(values.map(not)))
}

fn not(value: Option<bool>) -> Option<bool> {
    value.map(|value| !value)
}

/// Fills in open nodes for as long as `decide` can.
fn until_stable(
    state: &mut State,
    nodes: impl Iterator<Item = usize> + Clone,
    decide: impl Fn(&State, usize) -> Option<bool>,
) {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for index in nodes.clone() {
            if state[index].is_none() {
                state[index] = decide(state, index);
                changed |= state[index].is_some();
            }
        }
    }
}

/// "There is a bean of this type", or "there is none".
struct Clause {
    ty: TypeKey,
    wants_one: bool,
    /// A bean of the type that is certainly there.
    existing: Option<String>,
    /// The open nodes that would be one, but for those that the clause's own node covers.
    providers: Vec<usize>,
}

impl Clause {
    fn holds(&self, state: &State) -> Option<bool> {
        let providers = self.providers.iter().map(|&provider| state[provider]);
        any(providers.chain([Some(self.existing.is_some())])).map(|exists| exists == self.wants_one)
    }
}

struct Solver<'a> {
    nodes: &'a [Node],
    open: Vec<usize>,
    clauses: Vec<Vec<Clause>>,
}

impl<'a> Solver<'a> {
    fn new(nodes: &'a [Node], existing: &TypeMap<String>) -> Self {
        let open = (0..nodes.len()).filter(|&index| nodes[index].active.is_none()).to_vec();
        let mut providers = TypeMap::<Vec<usize>>::default();
        for &index in open.iter().filter(|&&index| nodes[index].is_wanted) {
            let declared = nodes[index].declared;
            if !declared.modifiers().iter().any(|modifier| {
                matches!(modifier, Modifier::AutowireCandidate(false) | Modifier::Decorator)
            }) {
                Linked::get()
                    .types_of(declared)
                    .iter()
                    .for_each(|ty| providers.entry(ty.id).or_default().push(index));
            }
        }

        let mut solver = Self { nodes, open, clauses: Vec::new() };
        let clauses_of = |index: usize| {
            let declared = nodes[index].declared;
            let wanted = conditions::tests(declared).flat_map(|test| match *test {
                Test::Bean(ty) => vec![(ty, true)],
                Test::MissingBean(Some(ty)) => vec![(ty, false)],
                Test::MissingBean(None) => {
                    Linked::get().types_of(declared).into_iter().map(|ty| (ty, false)).to_vec()
                }
                _ => Vec::new(),
            });
            let wanted = wanted.to_vec();
            let without_it =
                if wanted.is_empty() { Vec::new() } else { solver.reached_without(index) };
            let clause = |(ty, wants_one): (TypeKey, bool)| {
                let others = providers
                    .get(&ty.id)
                    .into_iter()
                    .flatten()
                    .filter(|&&other| without_it[other] == Some(true));
                Clause {
                    ty,
                    wants_one,
                    existing: existing.get(&ty.id).cloned(),
                    providers: others.copied().to_vec(),
                }
            };
            wanted.into_iter().map(clause).to_vec()
        };
        solver.clauses = (0..nodes.len()).map(clauses_of).to_vec();
        solver
    }

    fn initial_state(&self) -> State {
        self.nodes.iter().map(|node| node.active).to_vec()
    }

    /// The nodes that could be in if this one were out: a bean sees neither itself nor its own.
    fn reached_without(&self, absent: usize) -> State {
        let mut state = self.initial_state();
        state[absent] = Some(false);
        until_stable(&mut state, self.open.iter().copied(), |state, index| {
            is_reached(&self.nodes[index], state)
        });
        state
    }

    fn holds(&self, index: usize, state: &State) -> Option<bool> {
        let clauses = self.clauses[index].iter().map(|clause| clause.holds(state));
        all(clauses.chain([is_reached(&self.nodes[index], state)]))
    }

    /// Whether it has all that it needs to be present, whatever it needs to be absent.
    fn is_founded(&self, index: usize, state: &State) -> bool {
        let mut needs = self.clauses[index].iter().filter(|clause| clause.wants_one);
        is_reached(&self.nodes[index], state) == Some(true)
            && needs.all(|clause| clause.holds(state) == Some(true))
    }

    fn propagate(&self, state: &mut State) {
        loop {
            until_stable(state, self.open.iter().copied(), |state, index| self.holds(index, state));
            // Beans that only need each other are all out.
            let mut possible = state.clone();
            until_stable(&mut possible, self.open.iter().copied(), |state, index| {
                self.is_founded(index, state).then_some(true)
            });
            if !possible.contains(&None) {
                return;
            }
            self.open
                .iter()
                .filter(|&&index| possible[index].is_none())
                .for_each(|&index| state[index] = Some(false));
        }
    }

    /// The outcome, and the nodes that could not be decided.
    fn solve(&self, problems: &mut Vec<Problem>) -> (State, Vec<usize>) {
        let mut state = self.initial_state();
        self.propagate(&mut state);
        loop {
            let undecided =
                self.open.iter().copied().filter(|&index| state[index].is_none()).to_vec();
            let contenders =
                undecided.iter().copied().filter(|&index| self.is_founded(index, &state));
            let trials = contenders.filter_map(|index| self.trial(index, &state)).to_vec();
            let beats = |(index, outcome): &(usize, State), wins: fn(i32, i32) -> bool| {
                let mut ousted = trials
                    .iter()
                    .map(|(other, _)| *other)
                    .filter(|&other| outcome[other] == Some(false));
                ousted.all(|other| {
                    self.contested(*index, other).is_some()
                        && wins(self.order(*index), self.order(other))
                })
            };
            if let Some((_, outcome)) =
                trials.iter().find(|trial| beats(trial, |own, other| own < other))
            {
                state.clone_from(outcome);
            } else if let Some((index, outcome)) =
                trials.iter().find(|trial| beats(trial, |own, other| own <= other))
            {
                let tied = |other: &usize| {
                    outcome[*other] == Some(false) && self.order(*other) == self.order(*index)
                };
                problems.push(
                    self.tie(*index, trials.iter().map(|(other, _)| *other).filter(tied).to_vec()),
                );
                // Going on with one of them keeps the rest of the report free of echoes.
                state.clone_from(outcome);
            } else {
                problems.push_all((!undecided.is_empty()).then(|| self.contradiction(&undecided)));
                return (state, undecided);
            }
        }
    }

    /// What follows from taking a default, if its own conditions then hold.
    fn trial(&self, index: usize, state: &State) -> Option<(usize, State)> {
        let mut outcome = state.clone();
        outcome[index] = Some(true);
        self.propagate(&mut outcome);
        (self.holds(index, &outcome) == Some(true)).then_some((index, outcome))
    }

    /// A type for which both are defaults.
    fn contested(&self, a: usize, b: usize) -> Option<TypeKey> {
        let absent = |index: usize| {
            self.clauses[index].iter().filter(|clause| !clause.wants_one).map(|clause| clause.ty)
        };
        absent(a).find(|ty| absent(b).any(|other| other == *ty))
    }

    /// A `#[bean]` with no order of its own has that of its configuration.
    fn order(&self, index: usize) -> i32 {
        let node = &self.nodes[index];
        let inherited = || self.nodes[node.owner? as usize].declared.order();
        node.declared.order().or_else(inherited).unwrap_or(i32::MAX)
    }

    fn located(&self, index: usize) -> String {
        let declared = self.nodes[index].declared;
        wording::located(declared.name(), Some(declared.location()))
    }

    fn about(&self, problem: Problem, index: usize) -> Problem {
        let declared = self.nodes[index].declared;
        problem.about(Some(declared.name()), Some(declared.location()))
    }

    fn tie(&self, index: usize, rivals: Vec<usize>) -> Problem {
        let ty = rivals.iter().find_map(|&rival| self.contested(index, rival));
        let ty = ty.map(|ty| format!(" for `{ty}`")).unwrap_or_default();
        let summary = format!("{} defaults{ty}, and none outranks the others", rivals.len() + 1);
        self.about(Problem::new(ErrorKind::NoUniqueBean, summary), index)
            .facts([index].into_iter().chain(rivals).map(|index| self.located(index)))
            .help("give one a lower `#[order]`, or define the bean yourself")
    }

    fn contradiction(&self, undecided: &[usize]) -> Problem {
        let conditional =
            || undecided.iter().copied().filter(|&index| !self.clauses[index].is_empty());
        let describe = |index: usize| {
            let clause = |clause: &Clause| {
                format!("{} `{}`", if clause.wants_one { "a" } else { "no" }, clause.ty)
            };
            let clauses = self.clauses[index].iter().map(clause).to_vec();
            format!("{} needs {}", self.located(index), clauses.join(" and "))
        };
        let problem = Problem::invalid("bean conditions contradict each other")
            .facts(wording::abridged(conditional().map(describe)));
        conditional().fold(problem, |problem, index| self.about(problem, index))
    }

    fn reason(&self, index: usize, state: &State) -> String {
        let node = &self.nodes[index];
        if let Some(clause) =
            self.clauses[index].iter().find(|clause| clause.holds(state) == Some(false))
        {
            let present = clause.providers.iter().find(|&&provider| state[provider] == Some(true));
            return match clause
                .existing
                .clone()
                .or_else(|| present.map(|&provider| self.located(provider)))
            {
                Some(bean) => format!("stands back for {bean}, a `{}`", clause.ty),
                None => format!("needs a bean of type `{}`, and there is none", clause.ty),
            };
        }
        let is_out = |other: &usize| state[*other] != Some(true);
        let owner = node.owner.map(|owner| owner as usize).filter(is_out);
        match (owner, node.importers.first()) {
            (Some(owner), _) => self.reason(owner, state),
            (None, Some(&importer)) => {
                format!("is brought in by {}, which is left out", self.located(importer as usize))
            }
            (None, None) => "its bean conditions cannot be decided".to_owned(),
        }
    }
}

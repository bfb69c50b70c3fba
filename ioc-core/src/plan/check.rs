//! What can only be seen in the graph as a whole: cycles, captured scopes, and who awaits.

use super::bean::{BeanId, Edge, EdgeKind, Kind, PlannedBean, Rule};
use super::draft::Draft;
use super::index::Index;
use super::scopes::Lifetime;
use crate::error::{ErrorKind, Problem, wording};
use crate::registry::Need;
use crate::support::{Arrange, Set, ToVec, digraph};

/// Each search is linear in the size of the knot, so a bound on them keeps planning linear.
const MOST_CYCLES_PER_KNOT: usize = 16;

/// Returns the new beans, each after its prerequisites.
pub(super) fn check(draft: &mut Draft<'_>) -> Vec<BeanId> {
    let (first, beans) = (draft.first, &draft.fresh.beans);
    // The beans of a running context have no edge to a new one, so they close no cycle.
    let successors = |node: u32| {
        beans[node as usize].prerequisites().filter_map(|edge| edge.target.bean.checked_sub(first))
    };
    let (mut order, mut knots) = (Vec::with_capacity(beans.len()), Vec::new());
    digraph::components(beans.len(), 0..beans.len() as u32, successors, |members, is_cyclic| {
        match is_cyclic {
            false => order.push(first + members[0]),
            true => knots.push(members.iter().map(|node| first + node).to_vec()),
        }
    });
    knots.iter_mut().for_each(|knot| report_cycles(draft, knot));

    let has_scopes =
        draft.running.is_some() || draft.fresh.beans.iter().any(|bean| bean.needed_scopes != 0);
    if has_scopes {
        check_scopes(draft);
    }
    if draft.running.is_some() || draft.fresh.beans.iter().any(|bean| bean.is_async()) {
        for &id in &order {
            let bean = draft.bean(id);
            draft.bean_mut(id).awaits = bean.is_async()
                || bean.prerequisites().any(|edge| draft.bean(edge.target.bean).awaits);
        }
    }
    if draft.fresh.beans.iter().any(|bean| bean.lifetime != Lifetime::Singleton) {
        order.iter().for_each(|&id| note_independence(draft, id));
    }
    if let Some(slicing) = draft.inputs.slicing {
        (slicing.retire)(draft, &knots.concat());
    }
    order
}

/// Reports cycles that share no edge, since breaking one of them leaves the others.
#[cold]
fn report_cycles(draft: &mut Draft<'_>, knot: &mut [BeanId]) {
    knot.arrange();
    let mut reported = Set::default();
    let mut starts = knot.iter().copied().peekable();
    for _ in 0..MOST_CYCLES_PER_KNOT {
        let Some(&start) = starts.peek() else { break };
        let successors = |id: BeanId| {
            let (targets, reported, knot) =
                (draft.bean(id).prerequisites().map(|edge| edge.target.bean), &reported, &*knot);
            targets.filter(move |next| {
                knot.binary_search(next).is_ok() && !reported.contains(&(id, *next))
            })
        };
        match digraph::shortest_walk(start, successors, |id| id == start) {
            Some(cycle) => {
                reported.extend(cycle.windows(2).map(|hop| (hop[0], hop[1])));
                let problem = cycle_problem(draft, &cycle);
                draft.faults.of_bean(start, problem);
            }
            None => drop(starts.next()),
        }
    }
}

fn cycle_problem(draft: &Draft<'_>, cycle: &[BeanId]) -> Problem {
    let summary = format!("dependency cycle: {}", names(draft, cycle));
    let is_injection =
        |hop: &[BeanId]| !matches!(edge(draft, hop).rule, Rule::DependsOn | Rule::FactoryBean);
    // Each of them is taken as the same trait, so each would call the next for ever.
    let taken_as = |hop: &[BeanId]| draft.bean(hop[1]).type_of(edge(draft, hop).target.view);
    let has_layers = cycle.iter().any(|&id| draft.bean(id).kind == Kind::Layer);
    let wrapped = taken_as(&cycle[..2]).filter(|ty| ty.name().starts_with("dyn ") && !has_layers);
    let is_autowired =
        |hop: &[BeanId]| !matches!(edge(draft, hop).rule, Rule::Reference | Rule::InnerBean);
    let help = match wrapped.filter(|&ty| {
        cycle
            .windows(2)
            .all(|hop| taken_as(hop) == Some(ty) && is_injection(hop) && is_autowired(hop))
    }) {
        Some(ty) => format!(
            "each of these both provides and takes a `{ty}`; if they are wrappers, mark each `#[decorator]`, or say which one each takes with `#[qualifier(\"..\")]`"
        ),
        None if cycle.windows(2).any(is_injection) => "make one of these a `Lazy<_>`".to_owned(),
        None => "remove one of these".to_owned(),
    };
    with_hops(draft, Problem::new(ErrorKind::CircularDependency, summary), cycle).help(help)
}

fn check_scopes(draft: &mut Draft<'_>) {
    // Only an edge to a bean that is no singleton can capture anything.
    let may_capture = |bean: &PlannedBean| {
        bean.edges.iter().any(|edge| edge.target.lifetime != Lifetime::Singleton)
    };
    let holders = draft.fresh_ids().filter(|&id| may_capture(draft.bean(id))).to_vec();
    if !holders.is_empty() {
        check_holders(draft, &holders);
    }
}

#[inline(never)]
fn check_holders(draft: &mut Draft<'_>, holders: &[BeanId]) {
    // A prototype needs every scope that it reaches, through other prototypes and through `Lazy` too.
    let prototypes = holders
        .iter()
        .copied()
        .filter(|&id| draft.bean(id).lifetime == Lifetime::Prototype)
        .to_vec();
    let targets =
        |node: u32| draft.bean(prototypes[node as usize]).edges.iter().map(|edge| edge.target.bean);
    let node_of = |id| prototypes.binary_search(&id).ok().map(|node| node as u32);
    let mut needed = vec![0; prototypes.len()];
    digraph::components(
        prototypes.len(),
        0..prototypes.len() as u32,
        |node| targets(node).filter_map(node_of),
        |members, _| {
            let bits_of =
                |id| node_of(id).map_or(draft.bean(id).needed_scopes, |node| needed[node as usize]);
            let bits = members
                .iter()
                .flat_map(|&node| targets(node))
                .fold(0, |bits, id| bits | bits_of(id));
            members.iter().for_each(|&node| needed[node as usize] = bits);
        },
    );
    prototypes.iter().zip(needed).for_each(|(&id, bits)| draft.bean_mut(id).needed_scopes = bits);

    for &id in holders {
        let allowed = match draft.bean(id).lifetime {
            Lifetime::Prototype => continue,
            Lifetime::Singleton => 0,
            Lifetime::Scoped(scope) => draft.inputs.scopes.enclosing(scope),
        };
        let is_too_short = |id: BeanId| draft.bean(id).needed_scopes & !allowed != 0;
        let captured = draft
            .bean(id)
            .edges
            .iter()
            .map(|edge| edge.target.bean)
            .filter(|&target| is_too_short(target));
        let problems = captured.map(|target| capture(draft, id, target, is_too_short)).to_vec();
        problems.into_iter().for_each(|problem| draft.faults.of_bean(id, problem));
    }
}

#[cold]
fn capture(
    draft: &Draft<'_>,
    holder: BeanId,
    target: BeanId,
    is_too_short: impl Fn(BeanId) -> bool,
) -> Problem {
    let is_scoped = |id: BeanId| draft.bean(id).lifetime != Lifetime::Prototype;
    let successors = |id: BeanId| {
        draft.bean(id).edges.iter().map(|edge| edge.target.bean).filter(|&next| is_too_short(next))
    };
    let rest = if is_scoped(target) {
        None
    } else {
        digraph::shortest_walk(target, successors, is_scoped)
    };
    let chain = [vec![holder], rest.unwrap_or_else(|| vec![target])].concat();

    let (holder, held) = (draft.bean(holder), draft.bean(chain[chain.len() - 1]));
    let [outer, inner] = [holder, held].map(|bean| draft.inputs.scopes.name_of(bean.lifetime));
    let summary = format!(
        "`{}` ({outer}) would outlive `{}` ({inner}), which it holds: {}",
        holder.name,
        held.name,
        names(draft, &chain)
    );
    let problem = with_hops(draft, Problem::new(ErrorKind::ScopeMismatch, summary), &chain);
    let subject = draft.bean(draft.subject(chain[0]));
    let problem = match holder.kind {
        Kind::Layer => {
            problem.note(format_args!("it wraps `{}`, and so lives as long", subject.name))
        }
        _ => problem,
    };
    let has_route = subject.entries().iter().any(|entry| entry.point.kind == "route");
    let manner = if has_route { " as an `Inject<_>`" } else { "" };
    let problem = problem.help(format_args!(
        "give `{}` the scope `{inner}`, or pass `{}` to its methods{manner}",
        subject.name, held.name
    ));
    match (holder.lifetime, held.lifetime) {
        (Lifetime::Scoped(a), Lifetime::Scoped(b)) if !draft.inputs.scopes.encloses(a, b) => {
            problem.help(format_args!(
                "if `{outer}` always lies within `{inner}`, say so with \
                     `scope_within({outer:?}, {inner:?})`"
            ))
        }
        _ => problem,
    }
}

fn names(draft: &Draft<'_>, beans: &[BeanId]) -> String {
    wording::chain(beans.iter().map(|&id| &draft.bean(id).name))
}

/// The edge between two neighbours of a walk; one that is not deferred if there is one.
fn edge<'a>(draft: &'a Draft<'_>, hop: &[BeanId]) -> &'a Edge {
    let bean = draft.bean(hop[0]);
    bean.prerequisites()
        .chain(&bean.edges)
        .find(|edge| edge.target.bean == hop[1])
        .expect("a walk follows edges")
}

fn with_hops(draft: &Draft<'_>, problem: Problem, walk: &[BeanId]) -> Problem {
    let describe =
        |hop: &[BeanId]| (draft.bean(hop[0]), draft.bean(hop[0]).describe(edge(draft, hop)));
    let (first, (_, location)) = describe(&walk[..2]);
    let lines = walk.windows(2).map(describe).map(|(bean, (site, location))| {
        format!("`{}`, {site}{}", bean.name, wording::at(location))
    });
    problem.about(Some(&first.name), location).facts(wording::abridged(lines))
}

/// Its prerequisites have been seen to.
fn note_independence(draft: &mut Draft<'_>, id: BeanId) {
    let bean = draft.bean(id);
    let is_inert =
        |edge: &Edge| edge.kind != EdgeKind::Deferred && draft.bean(edge.target.bean).is_inert;
    let needs_only_inert = bean.life_cycle().setters.is_empty()
        && bean.edges.iter().all(is_inert)
        && bean.constructor_points().iter().all(|point| !matches!(point.need, Need::Handle));
    // A definition that is added later waits for its first request, eager or not.
    let is_eager = |edge: &Edge| {
        (edge.target.bean as usize) < draft.catalog().beans.len()
            && draft.bean(edge.target.bean).is_eager
    };
    let is_self_contained =
        needs_only_inert && bean.lifetime != Lifetime::Singleton && bean.edges.iter().all(is_eager);
    let is_inert = needs_only_inert && bean.life_cycle().destroy.is_empty();
    let bean = draft.bean_mut(id);
    (bean.is_inert, bean.is_self_contained) = (is_inert, is_self_contained);
}

//! The order of destruction.

use super::chain::ScopeChain;
use crate::plan::{BeanId, Index, Lifetime};
use crate::support::{Arrange, Map, PushAll, ToVec, digraph};

/// The beans of the innermost home, each after all that it may use.
///
/// They were finished in such an order, but for what a bean reaches through a `Lazy` or a
/// `Provider`. So a bean that reaches a later one moves up to just after it, with all that needs it.
/// Beans that reach each other stay in the order of their finishing.
pub(super) fn dependencies_first(chain: ScopeChain<'_>) -> Vec<BeanId> {
    let mut beans = chain.home().store.latest_first().map(|(id, _)| id).to_vec();
    beans.reverse();
    let built = beans.len();

    // Numbered afresh, so that closing a scope costs nothing for the beans that it never built.
    let mut numbers: Map<BeanId, u32> = beans.iter().copied().zip(0..).collect();
    let mut needs: Vec<Vec<u32>> = Vec::new();
    while let Some(&id) = beans.get(needs.len()) {
        let mut targets = chain.container.look_ups.lock().get(&id).cloned().unwrap_or_default();
        targets.push_all(chain.plan().bean(id).edges.iter().map(|edge| edge.target.bean));
        // A prototype is in no store, but passes on what it holds.
        for &target in targets
            .iter()
            .filter(|&&target| chain.plan().bean(target).lifetime == Lifetime::Prototype)
        {
            numbers.entry(target).or_insert_with(|| {
                beans.push(target);
                beans.len() as u32 - 1
            });
        }
        needs.push(targets.iter().filter_map(|target| numbers.get(target).copied()).to_vec());
    }

    // For each: the last bean that it reaches, and its place among those that reach that one.
    let mut places = vec![(0, 0); beans.len()];
    let mut count = 0;
    let successors = |node: u32| needs[node as usize].iter().copied();
    digraph::components(beans.len(), 0..built as u32, successors, |members, _| {
        let reached =
            members.iter().flat_map(|&node| successors(node)).map(|node| places[node as usize].0);
        let last =
            reached.chain(members.iter().copied().filter(|&node| (node as usize) < built)).max();
        count += 1;
        members.iter().for_each(|&node| places[node as usize] = (last.unwrap_or_default(), count));
    });
    beans.truncate(built);
    beans.arrange_by_key(|id| places[numbers[id] as usize]);
    beans
}

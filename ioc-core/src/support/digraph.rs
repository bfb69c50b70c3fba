//! Graph algorithms on plain node numbers. None of them recurses.

use std::collections::VecDeque;

use super::{Map, PushAll, ToVec};

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

/// Tarjan's algorithm: reports each strongly connected component that `roots` reach, after all
/// those it leads to, and whether it holds a cycle.
pub(crate) fn components<I: Iterator<Item = u32>>(
    nodes: usize,
    roots: impl Iterator<Item = u32>,
    successors: impl Fn(u32) -> I,
    mut report: impl FnMut(&[u32], bool),
) {
    // A node's rank is its height on `open`, lowered to the lowest height it is known to reach.
    let mut rank = vec![UNSEEN; nodes];
    let mut open = Vec::new();
    let mut path = Vec::new();
    for root in roots {
        if rank[root as usize] != UNSEEN {
            continue;
        }
        // Where nodes come after what they lead to, which is usual, no search is needed.
        if successors(root).all(|next| rank[next as usize] == DONE) {
            rank[root as usize] = DONE;
            report(&[root], false);
            continue;
        }
        open.push(root);
        rank[root as usize] = 1;
        let (mut node, mut height, mut rest) = (root, 1, successors(root));
        loop {
            let reached = match rest.next() {
                Some(next) if rank[next as usize] == UNSEEN => {
                    path.push((node, height, rest));
                    open.push(next);
                    (node, height, rest) = (next, open.len(), successors(next));
                    rank[next as usize] = height as u32;
                    continue;
                }
                Some(next) => next,
                None => {
                    if rank[node as usize] as usize == height {
                        let is_cyclic =
                            open.len() > height || successors(node).any(|next| next == node);
                        report(&open[height - 1..], is_cyclic);
                        open.drain(height - 1..).for_each(|member| rank[member as usize] = DONE);
                    }
                    let finished = node;
                    let Some(parent) = path.pop() else { break };
                    (node, height, rest) = parent;
                    finished
                }
            };
            rank[node as usize] = rank[node as usize].min(rank[reached as usize]);
        }
    }
}

/// The shortest walk of at least one step from `start` to a goal, both ends included.
pub(crate) fn shortest_walk<I: Iterator<Item = u32>>(
    start: u32,
    successors: impl Fn(u32) -> I,
    is_goal: impl Fn(u32) -> bool,
) -> Option<Vec<u32>> {
    let mut came_from = Map::default();
    let mut queue = VecDeque::from([start]);
    while let Some(node) = queue.pop_front() {
        for next in successors(node) {
            if is_goal(next) {
                let back = std::iter::successors(Some(node), |node| came_from.get(node).copied());
                let mut walk = [next].into_iter().chain(back).to_vec();
                walk.reverse();
                return Some(walk);
            }
            if next != start && !came_from.contains_key(&next) {
                came_from.insert(next, node);
                queue.push_back(next);
            }
        }
    }
    None
}

/// Marks every node that `roots` reach, themselves included.
pub(crate) fn reachable<I: Iterator<Item = u32>>(
    nodes: usize,
    roots: impl Iterator<Item = u32>,
    successors: impl Fn(u32) -> I,
) -> Vec<bool> {
    let mut reached = vec![false; nodes];
    let mut pending = roots.to_vec();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut reached[node as usize], true) {
            pending.push_all(successors(node));
        }
    }
    reached
}

#[cfg(test)]
mod tests {
    use super::*;

    const EDGES: [&[u32]; 6] = [&[1], &[2, 4], &[3, 1], &[2], &[], &[0, 4]];

    fn successors(node: u32) -> impl Iterator<Item = u32> {
        EDGES[node as usize].iter().copied()
    }

    #[test]
    fn components_follow_what_they_lead_to() {
        let mut found = Vec::new();
        components(6, 0..6, successors, |members, _| found.push(members.to_vec()));
        assert_eq!(found, [vec![4], vec![1, 2, 3], vec![0], vec![5]]);
    }

    #[test]
    fn a_walk_may_return_to_its_start() {
        assert_eq!(shortest_walk(1, successors, |node| node == 1), Some(vec![1, 2, 1]));
        assert_eq!(shortest_walk(0, successors, |node| node == 0), None);
    }
}

//! Tarjan's strongly connected components, with no recursion and no list for each component.

use smallvec::SmallVec;

const UNSEEN: u32 = u32::MAX;
const FINISHED: u32 = u32::MAX - 1;

/// Gives all the nodes, grouped by component, and the position where each component ends. A
/// component's nodes ascend, and it comes after the components that it reaches.
pub(super) fn components(
    count: usize,
    successors: impl Fn(usize) -> SmallVec<[u32; 2]>,
) -> (Vec<u32>, Vec<usize>) {
    let mut order = Vec::with_capacity(count);
    let mut ends = Vec::new();
    // For a node in `open`, the lowest position there that it is known to reach.
    let mut lowest = vec![UNSEEN; count];
    let mut open = Vec::new();
    // Each node on the way down, its position in `open`, and its next successor.
    let mut path: Vec<(u32, u32, usize)> = Vec::new();
    for root in 0..count as u32 {
        let mut entered = (lowest[root as usize] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entered.take() {
                lowest[node as usize] = open.len() as u32;
                path.push((node, open.len() as u32, 0));
                open.push(node);
            }
            let Some((node, position, next)) = path.last_mut() else { break };
            match successors(*node as usize).get(*next) {
                Some(&successor) if lowest[successor as usize] == UNSEEN => {
                    entered = Some(successor)
                }
                Some(&successor) => {
                    lowest[*node as usize] = lowest[*node as usize].min(lowest[successor as usize]);
                    *next += 1;
                }
                None => {
                    if lowest[*node as usize] == *position {
                        let members = &mut open[*position as usize..];
                        members.sort_unstable();
                        members.iter().for_each(|&member| lowest[member as usize] = FINISHED);
                        order.extend(open.drain(*position as usize..));
                        ends.push(order.len());
                    }
                    path.pop();
                }
            }
        }
    }
    (order, ends)
}

//! Tarjan's strongly connected components, with no recursion and no list for each component.

use lp_runtime::Gate;

const UNSEEN: u32 = u32::MAX;
const FINISHED: u32 = u32::MAX - 1;

/// Gives all the gates but the constants, grouped by component, and the position where each component ends.
/// A component's gates ascend, and it comes after the components that it reads.
pub(super) fn components(gates: &[Gate<u32>]) -> (Vec<u32>, Vec<u32>) {
    let mut order = Vec::with_capacity(gates.len());
    let mut ends = Vec::new();
    // For a gate in `open`, the lowest position there that it is known to reach.
    let start = |gate: &Gate<u32>| if let Gate::Constant(_) = gate { FINISHED } else { UNSEEN };
    let mut lowest = Vec::from_iter(gates.iter().map(start));
    let mut open = Vec::new();
    // Each gate on the way down, and its position in `open`.
    let mut path: Vec<(u32, u32)> = Vec::new();
    for root in 0..gates.len() as u32 {
        let mut entered = (lowest[root as usize] == UNSEEN).then_some(root);
        loop {
            if let Some(gate) = entered {
                lowest[gate as usize] = open.len() as u32;
                path.push((gate, open.len() as u32));
                open.push(gate);
            }
            let Some(&(gate, position)) = path.last() else { break };
            let operands = match gates[gate as usize] {
                Gate::Constant(_) => [gate; 2],
                Gate::Unknown(a) => [a; 2],
                Gate::Sum(a, b) | Gate::Product(a, b) | Gate::Apply(_, a, b) => [a, b],
            };
            entered = operands.into_iter().find(|&operand| lowest[operand as usize] == UNSEEN);
            if entered.is_some() {
                continue;
            }
            let [a, b] = operands.map(|operand| lowest[operand as usize]);
            lowest[gate as usize] = position.min(a).min(b);
            if lowest[gate as usize] == position {
                let members = &mut open[position as usize..];
                members.sort_unstable();
                members.iter().for_each(|&member| lowest[member as usize] = FINISHED);
                order.extend(open.drain(position as usize..));
                ends.push(order.len() as u32);
            }
            path.pop();
        }
    }
    (order, ends)
}

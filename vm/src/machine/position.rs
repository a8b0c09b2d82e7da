//! Tells where a run is, from the instructions that its frames wait at.

use lp_base::budget::Position;
use lp_base::source::Source;
use lp_code::{Address, Operation, Register};
use rustc_hash::FxHashSet;

use super::runner::Runner;
use super::state::Machine;

/// `None` if the module has no sources, or the innermost `max_frames` are all in `std`.
pub(super) fn position(
    machine: &mut Machine,
    runner: &dyn Runner,
    sources: &[Source],
    max_frames: usize,
) -> Option<Position> {
    if sources.is_empty() {
        return None;
    }
    // A recursion waits at one place many times over.
    let mut seen = FxHashSet::default();
    let mut frames = Vec::new();
    let mut frames_left = max_frames;
    runner.visit_frames(machine, &mut |at| {
        frames.extend(seen.insert(at).then_some(at));
        frames_left -= 1;
        frames_left > 0
    });
    let site = frames.iter().find_map(|at| *machine.code.sites.get(at.index())?)?;
    let mut draws = Vec::from_iter(frames.into_iter().flat_map(|at| draws_in_use(machine, at)));
    seen.clear();
    draws.retain(|&(start, _)| seen.insert(start));
    Some(Position::new(
        site.place(sources)?,
        draws.into_iter().rev().map(|(_, draw)| draw).collect(),
    ))
}

/// The draws around an instruction, innermost first, each with its address. A draw from outside a `share` is in use
/// only if a key holds its outcome, or a value that was made before the next draw.
fn draws_in_use(machine: &mut Machine, at: Address) -> Vec<(Address, (String, u64))> {
    let Machine { code, stack, .. } = machine;
    let mut draws = Vec::new();
    let mut keys = None;
    let mut next_draw = Register::MAX;
    for block in code.blocks_around(at) {
        let instruction = code.instructions[block.start.index()];
        match instruction.operation {
            Operation::LookUpShared { keys: own, .. } => {
                keys.get_or_insert(&code.lists[own.range()]);
            }
            Operation::EnterDraw { size, .. } => {
                let registers = instruction.to..std::mem::replace(&mut next_draw, instruction.to);
                let is_in_use = keys.is_none_or(|keys| {
                    keys.iter()
                        .filter_map(|key| key.as_register())
                        .any(|key| registers.contains(&key))
                });
                let size = size.constant_index().map(|index| stack.constants()[index]);
                let size = size.filter(|size| !size.is_none()).map_or(0, |size| size.count());
                if is_in_use && size > 1 {
                    let name = block.name.clone().unwrap_or_else(|| "_".into());
                    draws.push((block.start, (name, size)));
                }
            }
            _ => {}
        }
    }
    draws
}

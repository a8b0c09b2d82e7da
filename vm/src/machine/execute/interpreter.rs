//! The interpreter as the driver sees it: its pauses, its stack and its frames.

use std::slice;

use lp_bytecode::Site;
use lp_runtime::heap::{Aborted, Weights, Word};

use super::cases::Pending;
use super::dispatch::{Exit, Flow, resume};
use super::link::link;
use super::liveness::{Reader, Resumption};
use super::roots::Frames;
use super::runner::Runner;
use super::{Machine, Paused};
use crate::machine::Engine;
use crate::machine::code::{Address, Code, Instruction, Operation};

const STEPS_PER_PAUSE: u64 = 1 << 10;
const LONGEST_SAMPLE: usize = 1 << 10;
const INSTRUCTIONS_PER_WORK: u64 = 4;

/// All that it holds is in the machine, where the handlers find it.
pub(super) struct Interpreter;

struct Stacked<'a> {
    /// The frames, up to the last live register.
    words: &'a mut [Word],
    /// What the pending cases hold.
    held: Vec<Word>,
    /// The position of the innermost frame, and where it goes on.
    innermost: (usize, Resumption),
    /// The position of the frame of each case that has an arm to start, with the case; innermost last.
    unfinished: Vec<(usize, Address)>,
    /// The address of the first instruction, which return addresses count from.
    first_op: usize,
}

impl Interpreter {
    pub(super) fn new<D: Weights>(m: &mut Machine<D>) -> Self {
        m.ops = link(&m.code);
        m.paused.op = m.op_at(m.code.start);
        Self
    }
}

impl<D: Weights> Runner<D> for Interpreter {
    const ENGINE: Engine = Engine::Interpreter;
    const PAUSES_PER_REPORT: u64 = 64;

    fn most_steps(&mut self, _: &mut Machine<D>) -> Result<u64, Aborted> {
        Ok(STEPS_PER_PAUSE)
    }

    fn resume(&mut self, m: &mut Machine<D>) -> Flow {
        loop {
            // SAFETY: the code is translated from a verified module, and `paused` is its start or
            // where it left off.
            match unsafe { resume(m)? } {
                Exit::Continue => {}
                exit => return Ok(exit),
            }
        }
    }

    fn make_room(&mut self, m: &mut Machine<D>, tiny_heap: bool) -> Result<(), Aborted> {
        let Paused { frame, live, .. } = m.paused;
        let position = m.stack.position(frame);
        if m.heap.wants_collection() {
            collect(m, tiny_heap)?;
        }
        if frame > m.stack.limit {
            let positions: Vec<_> = m.pending.iter().map(|it| m.stack.position(it.frame)).collect();
            let more = m.stack.growth(m.heap.room());
            m.heap.charge(more * size_of::<Word>())?;
            // SAFETY: the stack is initialised up to the live registers.
            unsafe { m.stack.grow(position + live as usize, more)? };
            m.paused.frame = m.stack.frame_at(position);
            for (pending, position) in m.pending.iter_mut().zip(positions) {
                pending.frame = m.stack.frame_at(position);
                m.pending_frame = pending.frame;
            }
        }
        Ok(())
    }

    /// The straight code that lies ahead, past a call, is a sample of what a step runs.
    fn work_per_step(&self, m: &Machine<D>) -> u64 {
        let ahead = match m.code.instructions.get(m.index_of(m.paused.op)..).unwrap_or_default() {
            [Instruction { operation: Operation::Call { entry, .. }, .. }, ..] => {
                &m.code.instructions[entry.next().index()..]
            }
            ahead => ahead,
        };
        let straight =
            ahead.iter().take(LONGEST_SAMPLE).take_while(|it| it.operation.only_makes_a_value());
        1 + straight.count() as u64 / INSTRUCTIONS_PER_WORK
    }

    fn result(&self, m: &Machine<D>) -> Word {
        // SAFETY: the machine stopped at this instruction, in this frame.
        unsafe {
            match (*m.paused.op).operation {
                Operation::Halt { result } => m.read(m.paused.frame, result),
                _ => unreachable!("control never reaches an entry"),
            }
        }
    }

    fn iteration(&self, m: &Machine<D>) -> Option<(u64, u64)> {
        let (position, count) = m.outermost_loop?;
        // SAFETY: a running loop keeps its counter at this position.
        Some((unsafe { m.stack.frame_at(position).register(0).read() }.number(), count))
    }

    fn site_of_failure(&self, m: &Machine<D>) -> Option<Site> {
        let (mut op, mut frame) = m.culprit?;
        loop {
            let site = *m.code.sites.get(m.index_of(op))?;
            if site.is_some() || m.stack.position(frame) == m.code.recipes.len() {
                return site;
            }
            // SAFETY: every frame but the outermost has a link to the instruction that called it.
            unsafe {
                op = std::ptr::with_exposed_provenance(frame.link().read().number() as usize);
                frame = frame.caller((*op).to);
            }
        }
    }
}

fn collect<D: Weights>(m: &mut Machine<D>, tiny_heap: bool) -> Result<(), Aborted> {
    let (Paused { op, frame, live }, base) = (&m.paused, m.code.recipes.len());
    let (position, innermost) = (
        m.stack.position(*frame) - base,
        Resumption { at: Address::of(m.index_of(*op)), live: *live },
    );
    // SAFETY: the stack up to the live registers and the pending cases hold every word that will
    // be read again, and nothing that is uninitialised or stale. A case's table is in the code.
    unsafe {
        let unfinished = |it: &Pending| {
            Some((m.stack.position(it.frame) - base, (*it.unfinished_table()?).start))
        };
        let mut frames = Stacked {
            words: slice::from_raw_parts_mut(
                m.stack.frame_at(base).register(0),
                position + innermost.live as usize,
            ),
            unfinished: m.pending.iter().filter_map(unfinished).collect(),
            held: m.pending.iter_mut().flat_map(Pending::roots).map(|root| *root).collect(),
            innermost: (position, innermost),
            first_op: m.ops.as_ptr().addr(),
        };
        m.collect(&mut frames, tiny_heap)?;
        let held = m.pending.iter_mut().flat_map(Pending::roots);
        held.zip(frames.held).for_each(|(root, moved)| *root = moved);
    }
    Ok(())
}

impl Frames for Stacked<'_> {
    fn words(&mut self) -> [&mut [Word]; 2] {
        [self.words, &mut self.held]
    }

    fn forget_registers(&mut self, code: &Code) -> Vec<Address> {
        let (mut reader, mut unfinished) =
            (Reader::new(code), self.unfinished.iter().rev().peekable());
        let (mut position, mut own) = self.innermost;
        loop {
            let cases = std::iter::from_fn(|| unfinished.next_if(|&&(frame, _)| frame == position));
            let arms = cases.flat_map(|&(_, case)| Resumption::of_arms(code.table_of(case)));
            reader.forget(&mut self.words[position..][..own.live as usize], 0, arms.chain([own]));
            if position == 0 {
                return reader.resumptions();
            }
            let call =
                (self.words[position - 1].number() as usize - self.first_op) / Address::STRIDE;
            own = Resumption { at: Address::of(call + 1), live: code.instructions[call].to };
            position -= own.live as usize + 1;
        }
    }
}

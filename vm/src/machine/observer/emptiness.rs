//! Follows each empty `Dist` from the statement that made it.
//!
//! A draw gives `{}` if its body does so for every outcome, perhaps at different statements. The cause of the whole is
//! the cause that came latest in the body: some run got that far, and none got further.

use lp_bytecode::Site;
use lp_code::{Address, Operand, Operation, Register};

use super::Visit;

#[derive(Default)]
pub(super) struct Emptiness {
    /// Why the latest `{}` is empty, until a draw takes it in.
    cause: Option<Cause>,
    /// The latest cause of all. It stands in where a `{}` comes from a table.
    last: Option<Site>,
    /// The draws that are running, innermost last.
    draws: Vec<RunningDraw>,
    /// The instruction that has just run, if it is a primitive that was given no `{}`.
    primitive: Option<(Address, Cause)>,
}

#[derive(Clone, Copy)]
struct Cause {
    site: Site,
    /// The frame that the `{}` has reached, and how deep in that frame's code it arose.
    frame: usize,
    depth: u32,
    /// How many calls it has been returned from.
    returns: u32,
}

struct RunningDraw {
    /// The position of its registers on the stack.
    position: usize,
    latest: Option<Cause>,
    has_outcome: bool,
    /// The cause from before the draw, whose `{}` may yet be used.
    earlier: Option<Cause>,
}

impl Cause {
    fn new(Visit { code, at, frame, site }: Visit) -> Option<Self> {
        Some(Self { site: site?, frame, depth: code.depths[at.index()], returns: 0 })
    }

    /// Each statement is nested in the one before it.
    fn progress(&self) -> (u32, u32, u32) {
        (self.depth, self.returns, self.site.start)
    }
}

impl Emptiness {
    pub(super) fn site(&self) -> Option<Site> {
        self.cause.map(|cause| cause.site).or(self.last)
    }

    fn note(&mut self, cause: Option<Cause>) {
        self.cause = cause;
        self.last = self.site();
    }

    /// Sees what the last instruction did. `previous` is the last that ran in this frame, outside `std`.
    #[inline]
    pub(super) fn arrive(
        &mut self,
        visit: Visit,
        previous: Option<Address>,
        outcomes: impl Fn(Operand) -> Option<usize>,
    ) {
        // A primitive may pause before it runs, and then comes again.
        if let Some((at, cause)) = self.primitive.take()
            && at.next() == visit.at
            && outcomes(Operand::register(visit.code.instructions[at.index()].to)) == Some(0)
        {
            self.note(Some(cause));
        }
        if let Some(cause) = self.cause.as_mut().filter(|cause| cause.frame > visit.frame) {
            cause.frame = visit.frame;
            cause.depth = visit.code.depths[previous.unwrap_or(visit.at).index()];
            cause.returns += 1;
        }
    }

    /// `empty` is an operand that holds `{}`, and `count` reads a counter.
    #[inline]
    pub(super) fn visit(
        &mut self,
        visit: Visit,
        empty: Option<Operand>,
        count: impl Fn(Register) -> u64,
    ) {
        let instruction = visit.code.instructions[visit.at.index()];
        let position = visit.frame + instruction.to as usize;
        let is_adding = matches!(
            instruction.operation,
            Operation::AddRest { .. } | Operation::AddOutcome { .. }
        );
        // So may the instruction that ends a draw.
        if is_adding && self.draws.last().is_none_or(|draw| draw.position != position) {
            return;
        }
        if empty.is_some_and(|operand| operand.as_register().is_none()) && visit.site.is_some() {
            self.note(Cause::new(visit));
        }
        match (instruction.operation, empty) {
            (Operation::Primitive { .. }, None) => {
                self.primitive = Cause::new(visit).map(|cause| (visit.at, cause));
            }
            (Operation::EnterDraw { .. }, Some(_)) => {
                if let Some((cause, here)) = self.cause.as_mut().zip(Cause::new(visit)) {
                    cause.depth = here.depth;
                }
            }
            (Operation::EnterDraw { .. }, None) => {
                let earlier = self.cause.take();
                self.draws.push(RunningDraw {
                    position,
                    latest: None,
                    has_outcome: false,
                    earlier,
                });
            }
            (operation, _) if is_adding => {
                let is_empty = empty.is_some() && matches!(operation, Operation::AddRest { .. });
                self.add(is_empty, count(instruction.to + 1) == 0);
            }
            _ => {}
        }
    }

    fn add(&mut self, is_empty: bool, is_last: bool) {
        let Some(draw) = self.draws.last_mut() else { return };
        draw.has_outcome |= !is_empty;
        draw.latest = draw.latest.into_iter().chain(self.cause.take()).max_by_key(Cause::progress);
        if let Some(draw) = self.draws.pop_if(|_| is_last) {
            self.note(if draw.has_outcome { draw.earlier } else { draw.latest });
        }
    }
}

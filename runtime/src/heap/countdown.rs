//! The count to the machine's next pause. The heap keeps it, so that a full nursery can bring the
//! pause forward and the machine's fast paths need test nothing else.

#[derive(Default)]
pub struct Countdown {
    steps_left: u64,
    /// The granted steps that `cut_short` took back.
    steps_withdrawn: u64,
    /// Counts returns and primitives, which are not steps. The interpreter also pauses when this wraps to zero.
    turns: u8,
}

impl Countdown {
    /// Asks for a pause after this many steps. `steps` must be at least 1.
    pub fn grant(&mut self, steps: u64) {
        (self.steps_left, self.steps_withdrawn) = (steps, 0);
    }

    /// How many of the steps that were granted have not been taken.
    pub fn unused_steps(&self) -> u64 {
        self.steps_left + self.steps_withdrawn
    }

    /// Counts a step, and tells whether it is time to pause.
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        self.steps_left -= 1;
        self.steps_left == 0
    }

    /// Counts a return or a primitive, and tells whether it is time to pause.
    #[inline(always)]
    pub fn turn(&mut self) -> bool {
        self.turns = self.turns.wrapping_add(1);
        self.turns == 0
    }

    pub(super) fn address(&mut self) -> usize {
        (&raw mut self.steps_left).expose_provenance()
    }

    /// Brings the pause forward to the next step or turn.
    pub(super) fn cut_short(&mut self) {
        let withdrawn = self.steps_left.saturating_sub(1);
        self.steps_left -= withdrawn;
        self.steps_withdrawn += withdrawn;
        self.turns = u8::MAX;
    }
}

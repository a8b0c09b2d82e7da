//! Reads and writes registers, wherever each one is: in a variable as a word or a number, or in the frame.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlotData, StackSlotKind, Value};
use lp_runtime::Word;

use super::Lowering;
use crate::liveness::{LOW_REGISTERS, Mask, members};
use crate::stubs::{load_at, store_at};
use lp_code::{Operand, Register};

/// A register of the code, or one of the few that a unit keeps for itself after the low ones.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Low(Register),
    High(Register),
}

/// A result on its way out.
pub(super) const RESULT: Place = Place::Low(LOW_REGISTERS);
/// For the arms of a case: its pokeball, their weighted sum so far, and what `otherwise` gave.
pub(super) const POKEBALL: Place = Place::Low(LOW_REGISTERS + 1);
pub(super) const SUM: [Place; 2] = [Place::Low(LOW_REGISTERS + 2), Place::Low(LOW_REGISTERS + 3)];
pub(super) const OTHERWISE: [Place; 2] =
    [Place::Low(LOW_REGISTERS + 4), Place::Low(LOW_REGISTERS + 5)];

impl From<Register> for Place {
    fn from(register: Register) -> Self {
        if register < LOW_REGISTERS { Self::Low(register) } else { Self::High(register) }
    }
}

impl Place {
    pub(super) fn bit(self) -> Mask {
        if let Self::Low(register) = self { 1 << register } else { 0 }
    }
}

impl Lowering<'_> {
    pub(super) fn word(&mut self, operand: Operand) -> Value {
        if let Some(register) = operand.as_register() {
            return self.word_in(register);
        }
        match self.immediate(operand) {
            Some(word) => self.constant(word.bits()),
            None => {
                let address = self.constant_address(operand);
                load_at(&mut self.b, address)
            }
        }
    }

    pub(super) fn word_in(&mut self, place: impl Into<Place>) -> Value {
        let place = place.into();
        if self.state.ones & place.bit() != 0 {
            return self.word(Operand::NEUTRAL);
        }
        let value = self.contents(place);
        if self.state.numbers & place.bit() != 0 { self.boxed(value) } else { value }
    }

    /// An `Int` as its number. Any other atom gives a number too, which keeps the order of atoms.
    pub(super) fn number(&mut self, operand: Operand) -> Value {
        match (operand.as_register(), self.immediate(operand)) {
            (Some(register), _) => self.number_in(register),
            (_, Some(word)) => self.constant(word.bits().wrapping_sub(Word::INT_ZERO)),
            _ => {
                let word = self.word(operand);
                self.unboxed(word)
            }
        }
    }

    pub(super) fn number_in(&mut self, register: Register) -> Value {
        if let Some(&(_, number)) = self.state.unboxed.iter().find(|&&(known, _)| known == register)
        {
            return number;
        }
        let place = Place::from(register);
        let value = self.contents(register.into());
        if self.state.numbers & place.bit() != 0 {
            return value;
        }
        let number = self.unboxed(value);
        self.state.unboxed.extend((place.bit() != 0).then_some((register, number)));
        number
    }

    pub(super) fn word_or_number(&mut self, operand: Operand, is_number: bool) -> Value {
        if is_number { self.number(operand) } else { self.word(operand) }
    }

    /// `None` if there is no weight, or it is known to be neutral.
    pub(super) fn weight(&mut self, operand: Operand) -> Option<Value> {
        let is_one = operand
            .as_register()
            .is_some_and(|register| self.state.ones & Place::from(register).bit() != 0);
        (operand != Operand::ABSENT && !is_one).then(|| self.word(operand))
    }

    pub(super) fn holds_number(&self, operand: Operand) -> bool {
        operand
            .as_register()
            .is_some_and(|register| self.state.numbers & Place::from(register).bit() != 0)
    }

    /// The word of a constant that is the same immediate in every run.
    pub(super) fn immediate(&self, operand: Operand) -> Option<Word> {
        match operand {
            Operand::ABSENT => Some(Word::NONE),
            _ => (self.constants)(operand.constant_index()?).immediate,
        }
    }

    pub(super) fn set_word(&mut self, place: impl Into<Place>, word: Value) {
        match place.into() {
            Place::High(register) => {
                let address = self.high_address(register);
                self.store(word, address, 0);
            }
            Place::Low(register) => {
                self.forget(1 << register);
                self.b.def_var(self.variables[register as usize], word);
            }
        }
    }

    pub(super) fn set_number(&mut self, register: Register, number: Value) {
        let bit = Place::from(register).bit();
        let value = if bit == 0 { self.boxed(number) } else { number };
        self.set_word(register, value);
        self.state.numbers |= bit;
    }

    pub(super) fn set(&mut self, register: Register, value: Value, is_number: bool) {
        if is_number { self.set_number(register, value) } else { self.set_word(register, value) }
    }

    /// Makes a register the neutral scalar, or no weight at all.
    pub(super) fn set_one(&mut self, register: Register, one: Operand) {
        let bit = Place::from(register).bit();
        if bit == 0 {
            let word = self.word(one);
            return self.set_word(register, word);
        }
        self.forget(bit);
        self.state.ones |= bit;
    }

    /// Drops what is known of these registers.
    pub(super) fn forget(&mut self, registers: Mask) {
        let state = &mut self.state;
        for mask in [&mut state.numbers, &mut state.ones, &mut state.stored, &mut state.unloaded] {
            *mask &= !registers;
        }
        state.unboxed.retain(|&mut (register, _)| registers >> register & 1 == 0);
    }

    /// The word or the number in a register, with no boxing or unboxing.
    pub(super) fn contents(&mut self, place: Place) -> Value {
        match place {
            Place::High(register) => {
                let address = self.high_address(register);
                self.load(address, 0)
            }
            Place::Low(register) => {
                self.reload(place.bit());
                self.b.use_var(self.variables[register as usize])
            }
        }
    }

    /// The live registers that the collector must see.
    pub(super) fn roots(&self, live: Mask) -> Mask {
        live & !self.state.numbers & !self.state.ones
    }

    /// Puts these registers in their slots, unless they are there.
    pub(super) fn spill(&mut self, registers: Mask) {
        for register in members(registers & !self.state.stored) {
            let word = self.b.use_var(self.variables[register as usize]);
            let address = self.low_address(register);
            self.store(word, address, 0);
        }
        self.state.stored |= registers;
    }

    /// Brings these registers into their variables, unless they are there.
    pub(super) fn reload(&mut self, registers: Mask) {
        for register in members(registers & self.state.unloaded) {
            let address = self.low_address(register);
            let word = self.load(address, 0);
            self.b.def_var(self.variables[register as usize], word);
        }
        self.state.unloaded &= !registers;
    }

    pub(super) fn slot(&mut self, register: Register) -> usize {
        self.slotted.iter().position(|&slotted| slotted == register).unwrap_or_else(|| {
            self.slotted.push(register);
            self.slotted.len() - 1
        })
    }

    fn low_address(&mut self, register: Register) -> Value {
        let slot = self.slot(register);
        self.frame_address(0, slot)
    }

    pub(super) fn high_address(&mut self, register: Register) -> Value {
        self.frame_address(1, (register - LOW_REGISTERS) as usize)
    }

    /// Makes one of the frame's two areas large enough for this word.
    fn frame_address(&mut self, area: usize, position: usize) -> Value {
        let empty =
            StackSlotData::new(StackSlotKind::ExplicitSlot, 0, align_of::<Word>().ilog2() as u8);
        let slot =
            *self.lowered.slots[area].get_or_insert_with(|| self.b.create_sized_stack_slot(empty));
        let offset = position * size_of::<Word>();
        let size = &mut self.b.func.sized_stack_slots[slot].size;
        *size = (*size).max((offset + size_of::<Word>()) as u32);
        self.b.ins().stack_addr(I64, slot, offset as i32)
    }

    pub(super) fn constant_address(&self, constant: Operand) -> usize {
        self.runtime.constants
            + constant.constant_index().expect("it is a constant") * size_of::<Word>()
    }

    pub(super) fn scratch_address(&self, register: Register) -> usize {
        self.runtime.constants + (self.code.recipes.len() + register as usize) * size_of::<Word>()
    }

    pub(super) fn read_scratch(&mut self, register: Register) -> Value {
        let address = self.scratch_address(register);
        load_at(&mut self.b, address)
    }

    pub(super) fn write_scratch(&mut self, register: Register, value: Value) {
        let address = self.scratch_address(register);
        store_at(&mut self.b, value, address);
    }

    /// Puts the registers that the instruction reads where a helper looks for them.
    pub(super) fn pass_operands(&mut self) {
        let operands = self.code.operation(self.at).operands(&self.code.lists);
        for register in operands.into_iter().filter_map(Operand::as_register) {
            let word = self.word_in(register);
            self.write_scratch(register, word);
        }
    }
}

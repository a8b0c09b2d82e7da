//! Watches each instruction of an interpreted run, for a profile or to find where evidence became impossible.
//!
//! An observed run has handlers of its own, so no other run pays for this.

mod emptiness;
mod meter;

use lp_base::budget::Budget;
use lp_base::source::{Place, Source};
use lp_bytecode::Site;
use lp_code::{Address, Code, Operand, Operation};
use lp_runtime::{Heap, Value};
use smallvec::SmallVec;

use self::emptiness::Emptiness;
use self::meter::Meter;
use crate::profile::Profile;

pub struct Observer {
    sources: Vec<Source>,
    budget: Budget,
    is_profiling: bool,
    operands: Vec<SmallVec<[Operand; 4]>>,
    /// For each frame of code outside `std`, its position and its latest instruction that has a site.
    frames: Vec<(usize, Address)>,
    meter: Option<Meter>,
    emptiness: Emptiness,
}

/// An instruction that is about to run.
#[derive(Clone, Copy)]
struct Visit<'a> {
    code: &'a Code,
    at: Address,
    frame: usize,
    /// The site of the instruction or, in `std`, of the nearest caller that has one.
    site: Option<Site>,
}

impl Observer {
    pub fn new(sources: &[Source], is_profiling: bool, budget: &Budget) -> Self {
        Self {
            sources: sources.to_vec(),
            budget: budget.clone(),
            is_profiling,
            operands: Vec::new(),
            frames: Vec::new(),
            meter: None,
            emptiness: Emptiness::default(),
        }
    }

    /// Forgets any earlier attempt at the run.
    pub(super) fn start(&mut self, code: &Code) {
        (self.frames, self.emptiness) = Default::default();
        let instructions = code.instructions.iter();
        self.operands = instructions.map(|own| own.operation.operands(&code.lists)).collect();
        self.meter = self.is_profiling.then(|| Meter::new(code, &self.sources));
    }

    /// The engine is about to go on, with so many steps granted.
    pub(super) fn resume(&mut self, unused_steps: u64) {
        self.meter.iter_mut().for_each(|meter| meter.resume(unused_steps));
    }

    /// The engine has stopped.
    pub(super) fn suspend(&mut self, unused_steps: u64) {
        self.meter.iter_mut().for_each(|meter| meter.settle(unused_steps, &self.budget));
    }

    /// `read` gives the operands of the instruction, and the registers that are live before it.
    pub(super) fn visit<'gc>(
        &mut self,
        (code, heap): (&Code, &Heap<'gc>),
        (at, frame): (Address, usize),
        read: impl Fn(Operand) -> Value<'gc>,
    ) {
        while self.frames.pop_if(|&mut (position, _)| position > frame).is_some() {}
        let site_of = |at: Address| code.sites.get(at.index()).copied().flatten();
        let previous = self.frames.last().filter(|&&(position, _)| position == frame).copied();
        if site_of(at).is_some() {
            self.frames.truncate(self.frames.len() - usize::from(previous.is_some()));
            self.frames.push((frame, at));
        }
        let sited = self.frames.last().map(|&(_, at)| at);
        let visit = Visit { code, at, frame, site: sited.and_then(site_of) };
        let operands = &self.operands[at.index()];
        let size = |operand| heap.outcome_count(read(operand));
        if let Some(meter) = &mut self.meter {
            // Adding up is the work of the draw, and not of the statement that ends its body.
            let payer = match code.operation(at) {
                Operation::AddRest { draw, .. } | Operation::AddOutcome { draw, .. }
                    if site_of(draw).is_some() =>
                {
                    Some(draw)
                }
                _ => sited,
            };
            let largest = operands.iter().filter_map(|&operand| size(operand)).max();
            meter.visit(payer, largest.unwrap_or(0), heap.countdown.unused_steps(), &self.budget);
        }
        self.emptiness.arrive(visit, previous.map(|(_, call)| call), size);
        let empty = operands.iter().copied().find(|&operand| size(operand) == Some(0));
        self.emptiness.visit(visit, empty, |register| read(Operand::register(register)).count());
    }

    pub fn profile(&self) -> Profile {
        Profile::new(self.meter.as_ref().map(Meter::lines).unwrap_or_default())
    }

    /// If the run gave `{}`, the statement after which no run was left.
    pub fn last_statement(&self) -> Option<Place> {
        self.emptiness.site()?.place(&self.sources)
    }
}

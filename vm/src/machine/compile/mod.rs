//! From register code to native code, by Cranelift.
//!
//! Code is compiled in *units*, each when it is first needed, together with all that it calls directly. A unit
//! that is reached through a *cell* takes the cell first, which holds a stub until the unit is there.
//!
//! A function takes its first arguments in machine registers, an `Int` as its number. The steps until the next
//! pause are in the pinned register. Across a call, each live value waits in the frame, where the collector
//! finds it by the return address.

mod liveness;
mod lower;
mod runtime;
mod stubs;
mod units;

use cranelift_codegen::Context;
use cranelift_codegen::ir::{Function, StackSlot};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_runtime::heap::Word;
use rustc_hash::FxHashMap;

pub(super) use self::liveness::LOW_REGISTERS;
use self::liveness::Liveness;
pub(super) use self::lower::Safepoint;
use self::runtime::Doubles;
pub(super) use self::runtime::{Exchange, Helper, LEAVE_TO_BODY, RUN_BODY, Runtime};
pub(super) use self::units::Unit;
use self::units::Units;
use super::code::{Address, Code};

/// Address space for the code. A call must reach from any part of it to any other.
const ARENA_BYTES: std::ops::RangeInclusive<usize> = 1 << 20..=120 << 20;
const ARENA_BYTES_PER_INSTRUCTION: usize = 8 << 10;
/// The return address, and the caller's frame pointer.
const LINK_BYTES: usize = 16;

pub(super) struct Compiler {
    units: Units,
    runtime: Runtime,
    liveness: Liveness,
    context: Context,
    builder: FunctionBuilderContext,
    /// The safepoints of units that have no address yet, each with its offset.
    unplaced: Vec<(FuncId, u32, Safepoint)>,
    /// By return address.
    pub(super) safepoints: FxHashMap<usize, Safepoint>,
    largest_frame: usize,
    /// The frames of units that take no step, and so may all lie between two that do.
    stepless_frames: usize,
    pub(super) code_bytes: usize,
    entrance: FuncId,
}

impl Compiler {
    pub(super) fn new(code: &Code, runtime: Runtime) -> Result<Self> {
        let mut flags = settings::builder();
        let checks = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", checks),
            ("enable_alias_analysis", "false"),
            ("enable_licm", "false"),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).map_err(unavailable)?;
        }
        let isa =
            cranelift_native::builder().map_err(unavailable)?.finish(settings::Flags::new(flags));
        let mut builder = JITBuilder::with_isa(isa.map_err(unavailable)?, default_libcall_names());
        let bytes = (code.instructions.len() * ARENA_BYTES_PER_INSTRUCTION)
            .clamp(*ARENA_BYTES.start(), *ARENA_BYTES.end());
        builder.memory_provider(Box::new(
            ArenaMemoryProvider::new_with_size(bytes).map_err(unavailable)?,
        ));

        let (mut module, mut context, mut builder) =
            (JITModule::new(builder), Context::new(), FunctionBuilderContext::new());
        let stubs = stubs::define(&mut module, &runtime, &mut context, &mut builder)
            .map_err(unavailable)?;
        module.finalize_definitions().map_err(unavailable)?;
        Ok(Self {
            units: Units::new(module, code, &stubs),
            runtime,
            liveness: Liveness::of(code),
            context,
            builder,
            unplaced: Vec::new(),
            safepoints: FxHashMap::default(),
            largest_frame: 0,
            stepless_frames: stubs::FRAME_BYTES,
            code_bytes: 0,
            entrance: stubs.entrance,
        })
    }

    /// A function of the platform's own convention, which takes a unit's cell and gives the unit's result.
    pub(super) fn entrance(&self) -> *const u8 {
        self.units.module.get_finalized_function(self.entrance)
    }

    pub(super) fn cell(&mut self, unit: Unit) -> usize {
        self.units.cell(unit)
    }

    /// The most that the stack grows by from one step to the next.
    pub(super) fn bytes_per_step(&self) -> usize {
        self.largest_frame + self.stepless_frames
    }

    /// Asks for the unit of a cell.
    pub(super) fn request(&mut self, cell: usize) -> FuncId {
        self.units.request(cell)
    }

    /// The entry of the function whose constants the next unit needs, if there is one to define.
    pub(super) fn next_unit(&mut self, code: &Code) -> Option<(Unit, FuncId, Option<Address>)> {
        self.units.pending.pop().map(|(unit, id)| (unit, id, unit.function(code)))
    }

    pub(super) fn define(
        &mut self,
        unit: Unit,
        id: FuncId,
        code: &Code,
        constants: &[Word],
        doubles: Doubles,
    ) -> Result<()> {
        self.context.clear();
        self.context.func = Function::with_name_signature(
            Default::default(),
            units::signature(unit.parameters(code)),
        );
        let surroundings = lower::Surroundings {
            code,
            constants,
            doubles,
            runtime: &self.runtime,
            liveness: &self.liveness,
        };
        let lowered = lower::lower(
            unit,
            surroundings,
            &mut self.units,
            &mut self.context.func,
            &mut self.builder,
        );
        self.units.module.define_function(id, &mut self.context).map_err(unavailable)?;

        let buffer = &self.context.compiled_code().expect("it was just compiled").buffer;
        let (layout, places) =
            (buffer.frame_layout().expect("a function has a frame"), buffer.get_srclocs_sorted());
        let start = |slot: Option<StackSlot>| {
            slot.map_or(0, |it| {
                layout.stackslots[it].offset as isize - layout.frame_to_fp_offset as isize
            })
        };
        for call in buffer.call_sites() {
            let place = places.get(places.partition_point(|place| place.end < call.ret_addr));
            if let Some(place) =
                place.filter(|place| place.start < call.ret_addr && !place.loc.is_default())
            {
                let safepoint = lowered.safepoints[place.loc.bits() as usize].clone();
                self.unplaced.push((
                    id,
                    call.ret_addr,
                    Safepoint { starts: lowered.slots.map(start), ..safepoint },
                ));
            }
        }
        let frame = layout.frame_to_fp_offset as usize + LINK_BYTES;
        match unit {
            Unit::Sides { .. } => self.stepless_frames += frame,
            _ => self.largest_frame = self.largest_frame.max(frame),
        }
        self.code_bytes += buffer.data().len() + size_of_val(&*lowered.safepoints);
        Ok(())
    }

    /// Makes what has been defined executable, and no longer writable. Fills the cell that was asked for.
    pub(super) fn finish(&mut self, cell: usize, id: FuncId) -> Result<usize> {
        self.units.module.finalize_definitions().map_err(unavailable)?;
        let address = |id| self.units.module.get_finalized_function(id).expose_provenance();
        self.safepoints.extend(
            self.unplaced.drain(..).map(|(id, offset, it)| (address(id) + offset as usize, it)),
        );
        let code = address(id);
        self.units.fill(cell, code);
        Ok(code)
    }

    pub(super) fn into_module(self) -> JITModule {
        self.units.module
    }
}

pub(super) fn unavailable(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(
        DiagnosticKind::NoNativeCode,
        format!("native code cannot be made here: {cause}"),
    )
}

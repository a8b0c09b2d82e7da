//! From register code to native code, by Cranelift.
//!
//! Code is compiled in *units*, each when it is first needed, together with all that it calls directly. A unit
//! that is reached through a *cell* takes the cell first, which holds a stub until the unit is there.
//!
//! A function takes its first arguments in machine registers, an `Int` as its number. The steps until the next
//! pause are in the pinned register. Across a call, each live value waits in the frame, where the collector
//! finds it by the return address.

mod cost;
mod liveness;
mod lower;
mod pages;
mod runtime;
mod stubs;
mod units;

use std::fmt::Write;

use cranelift_codegen::Context;
use cranelift_codegen::ir::{Function, StackSlot};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use rustc_hash::FxHashMap;

pub use self::cost::{Cost, cost, cost_of_unit};
pub use self::liveness::LOW_REGISTERS;
use self::liveness::Liveness;
pub use self::lower::Safepoint;
use self::pages::{PageCount, Pages};
pub use self::runtime::{Constant, Constants, Exchange, Helper, LEAVE_TO_BODY, RUN_BODY, Runtime};
use self::units::Units;
pub use self::units::{Pending, Unit};
use lp_code::Code;

/// Address space for the code. A call must reach from any part of it to any other.
const ARENA_BYTES: std::ops::RangeInclusive<usize> = 1 << 20..=120 << 20;
const ARENA_BYTES_PER_INSTRUCTION: usize = 8 << 10;
/// The return address, and the caller's frame pointer.
const LINK_BYTES: usize = 16;

/// By return address.
pub type Safepoints = FxHashMap<usize, Safepoint>;

pub struct Compiler {
    units: Units,
    runtime: Runtime,
    liveness: Liveness,
    context: Context,
    builder: FunctionBuilderContext,
    /// The safepoints of units that have no address yet, each with its offset.
    unplaced: Vec<(FuncId, u32, Safepoint)>,
    pub safepoints: Safepoints,
    largest_frame: usize,
    /// The frames of units that take no step, and so may all lie between two that do.
    stepless_frames: usize,
    pages: PageCount,
    safepoint_bytes: usize,
    /// The text of each unit, if a listing has been asked for.
    listing: Option<Vec<(Unit, String)>>,
    entrance: FuncId,
}

impl Compiler {
    pub fn new(code: &Code, runtime: Runtime) -> Result<Self> {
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
        let mut isa = cranelift_native::builder().map_err(unavailable)?;
        if cfg!(target_arch = "aarch64") {
            // The collector looks each frame's return address up, and would not find one that is signed, as on Apple silicon.
            isa.set("sign_return_address", "false").map_err(unavailable)?;
        }
        let isa = isa.finish(settings::Flags::new(flags)).map_err(unavailable)?;
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        let bytes = (code.instructions.len() * ARENA_BYTES_PER_INSTRUCTION)
            .clamp(*ARENA_BYTES.start(), *ARENA_BYTES.end());
        let (memory, pages) = Pages::reserve(bytes).map_err(unavailable)?;
        builder.memory_provider(Box::new(memory));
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
            pages,
            safepoint_bytes: 0,
            listing: None,
            entrance: stubs.entrance,
        })
    }

    /// Whether the code so far can run on this machine.
    pub fn is_for(&self, runtime: &Runtime) -> bool {
        let facts = |runtime: &Runtime| {
            (
                runtime.machine,
                runtime.heap,
                runtime.constants,
                runtime.is_taped,
                runtime.has_large_elements,
            )
        };
        facts(&self.runtime) == facts(runtime)
    }

    /// The pages of the code, and the tables that go with it.
    pub fn code_bytes(&self) -> usize {
        self.pages.bytes() + self.safepoint_bytes
    }

    /// A function of the platform's own convention, which takes a unit's cell and gives the unit's result.
    pub fn entrance(&self) -> *const u8 {
        self.units.module.get_finalized_function(self.entrance)
    }

    pub fn cell(&mut self, unit: Unit) -> usize {
        self.units.cell(unit)
    }

    /// The most that the stack grows by from one step to the next.
    pub fn bytes_per_step(&self) -> usize {
        self.largest_frame + self.stepless_frames
    }

    /// Asks for the unit of a cell.
    pub fn request(&mut self, cell: usize) -> FuncId {
        self.units.request(cell)
    }

    /// The next unit that has been asked for, or is called by one that has.
    pub fn next_unit(&mut self) -> Option<Pending> {
        self.units.pending.pop()
    }

    /// The constants of the unit's function must have been built.
    pub fn define(
        &mut self,
        Pending { unit, id }: Pending,
        code: &Code,
        constants: Constants,
    ) -> Result<()> {
        self.context.clear();
        self.context.set_disasm(self.listing.is_some());
        self.context.func = Function::with_name_signature(
            Default::default(),
            units::signature(unit.parameters(code)),
        );
        let surroundings = lower::Surroundings {
            code,
            constants,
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

        let compiled = self.context.compiled_code().expect("it was just compiled");
        if let Some(listing) = &mut self.listing {
            listing.push((unit, compiled.vcode.clone().unwrap_or_default()));
        }
        let buffer = &compiled.buffer;
        let (layout, places) =
            (buffer.frame_layout().expect("a function has a frame"), buffer.get_srclocs_sorted());
        let start = |slot: Option<StackSlot>| {
            slot.map_or(0, |slot| {
                layout.stackslots[slot].offset as isize - layout.frame_to_fp_offset as isize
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
        self.safepoint_bytes += size_of_val(&*lowered.safepoints);
        Ok(())
    }

    /// Makes what has been defined executable, and no longer writable. Fills the cell that was asked for.
    pub fn finish(&mut self, cell: usize, id: FuncId) -> Result<usize> {
        self.units.module.finalize_definitions().map_err(unavailable)?;
        let address = |id| self.units.module.get_finalized_function(id).expose_provenance();
        self.safepoints.extend(
            self.unplaced.drain(..).map(|(id, offset, it)| (address(id) + offset as usize, it)),
        );
        let code = address(id);
        self.units.fill(cell, code);
        Ok(code)
    }

    /// Asks for each function of the module, and for its text.
    pub fn request_listing(&mut self, code: &Code) {
        self.listing = Some(Vec::new());
        code.functions.iter().for_each(|&(entry, _)| _ = self.units.function(code, entry));
    }

    /// The text of the functions that have been defined since that.
    pub fn listing(&mut self, code: &Code) -> String {
        let units = self.listing.take().into_iter().flatten();
        let mut functions: Vec<_> =
            units.filter_map(|(unit, text)| Some((unit.function(code)?, text))).collect();
        functions.sort();
        functions.into_iter().fold(String::new(), |mut listing, (entry, text)| {
            let gap = if listing.is_empty() { "" } else { "\n" };
            _ = write!(listing, "{gap}{}:\n{text}", code.name_of(entry));
            listing
        })
    }
}

pub fn unavailable(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(
        DiagnosticKind::NoNativeCode,
        format!("native code cannot be made here: {cause}"),
    )
}

//! Walks the native stack. Each frame starts with its caller's frame pointer, and then its return address.

use std::{ptr, slice};

use lp_code::{Address, Code, LivenessReader, Resumption};
use lp_jit::{LOW_REGISTERS, Safepoint, Safepoints};
use lp_runtime::{Aborted, Value, Word};

use crate::machine::arena::Arena;
use crate::machine::roots::Frames;

/// The live values of all frames, from the innermost out: for each, its low registers and then its others.
struct Gathered<'a, 'gc, Callers> {
    values: &'a mut [Value<'gc>],
    callers: Callers,
}

/// The frame pointer of each caller of a frame, with the call that it waits at, up to the entrance.
///
/// # Safety
/// The frame is one of native code that is suspended, and stays so while the iterator is used.
pub(super) unsafe fn callers(
    mut frame: usize,
    safepoints: &Safepoints,
) -> impl Iterator<Item = (usize, &Safepoint)> + Clone {
    let mut last = None;
    std::iter::from_fn(move || {
        // SAFETY: the first frame is native, and so is whatever called from a safepoint.
        let [caller, return_address] =
            unsafe { ptr::with_exposed_provenance::<[usize; 2]>(frame).read() };
        // A recursion waits at one place many times over.
        let known = last.filter(|&(address, _)| address == return_address);
        last = known.or_else(|| Some((return_address, safepoints.get(&return_address)?)));
        frame = caller;
        last.map(|(_, safepoint)| (caller, safepoint))
    })
}

/// Visits the place of each live value, in the order of [`Gathered`].
#[inline(always)]
fn visit_roots<'a>(
    callers: impl Iterator<Item = (usize, &'a Safepoint)>,
    mut visit: impl FnMut(*mut Word),
) {
    for (frame, Safepoint { low, live, starts, .. }) in callers {
        let [first_low, first_high] = starts.map(|offset| {
            ptr::with_exposed_provenance_mut::<Word>(frame.wrapping_add_signed(offset))
        });
        low.iter().for_each(|&slot| visit(first_low.wrapping_add(slot.into())));
        (0..live.saturating_sub(LOW_REGISTERS))
            .for_each(|register| visit(first_high.wrapping_add(register as usize)));
    }
}

/// `room` is only a place to work in.
///
/// # Safety
/// As for `Runner::make_room`.
pub(super) unsafe fn collect_if_due(
    arena: &mut Arena,
    safepoints: &Safepoints,
    room: &mut Vec<Word>,
) -> Result<(), Aborted> {
    arena.enter(|m| {
        if !m.heap.wants_collection() {
            return Ok(());
        }
        room.clear();
        // SAFETY: a pause goes through a stub that notes its frame. Each caller of that waits at a safepoint, which says
        // where the frame has each value that it will read again.
        unsafe {
            let callers = callers(m.link.exchange.frame, safepoints);
            visit_roots(callers.clone(), |root| room.push(root.read()));
            let values = slice::from_raw_parts_mut(room.as_mut_ptr().cast(), room.len());
            m.collect(&mut Gathered { values, callers: callers.clone() })?;
            let mut moved = room.iter();
            visit_roots(callers, |root| {
                root.write(*moved.next().expect("the frames have not changed"))
            });
        }
        Ok(())
    })
}

impl<'a, 'gc, Callers: Iterator<Item = (usize, &'a Safepoint)> + Clone> Frames<'gc>
    for Gathered<'_, 'gc, Callers>
{
    fn values(&mut self) -> [&mut [Value<'gc>]; 2] {
        [self.values, &mut []]
    }

    /// A low register is a root only while it is live, so only the others can be dead.
    fn forget_registers(&mut self, code: &Code) -> Vec<Address> {
        let mut reader = LivenessReader::new(code);
        let mut position = 0;
        for (_, Safepoint { at, sides, low, live, .. }) in self.callers.clone() {
            let start = position + low.len();
            let count = live.saturating_sub(LOW_REGISTERS) as usize;
            let arms =
                sides.iter().flat_map(|&table| Resumption::of_arms(&code.cases[table as usize]));
            let own = at.map(|(_, at)| Resumption { at, live: *live });
            // With no such registers, the code need not be read.
            let resumptions = arms.chain(own).map(|Resumption { at, live }| Resumption {
                at,
                live: if count == 0 { 0 } else { live },
            });
            reader.forget(&mut self.values[start..start + count], LOW_REGISTERS, resumptions);
            position = start + count;
        }
        reader.resumptions()
    }
}

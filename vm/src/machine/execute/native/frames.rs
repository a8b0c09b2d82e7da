//! Walks the native stack. Each frame starts with its caller's frame pointer, and then its return address.

use lp_runtime::heap::Word;
use rustc_hash::FxHashMap;

use crate::machine::code::{Address, Code};
use crate::machine::compile::{LOW_REGISTERS, Safepoint};
use crate::machine::execute::liveness::{Reader, Resumption};
use crate::machine::execute::roots::Frames;

type Safepoints = FxHashMap<usize, Safepoint>;

/// Room for the words of all frames, side by side, which is how the collector wants them.
#[derive(Default)]
pub(super) struct Gathered(Vec<Word>);

struct Lent<'a> {
    words: &'a mut [Word],
    innermost: usize,
    safepoints: &'a Safepoints,
}

/// The frame pointer of each caller of a frame, with the call that it waits at, up to the entrance.
///
/// # Safety
/// The frame is one of native code that is suspended, and stays so while the iterator is used.
pub(super) unsafe fn callers(
    mut frame: usize,
    safepoints: &Safepoints,
) -> impl Iterator<Item = (usize, &Safepoint)> {
    let mut last = None;
    std::iter::from_fn(move || {
        // SAFETY: as the caller promises. Whatever called from a safepoint is native code too.
        let [caller, return_address] =
            unsafe { std::ptr::with_exposed_provenance::<[usize; 2]>(frame).read() };
        // A recursion waits at one place many times over.
        let known = last.filter(|&(address, _)| address == return_address);
        last = known.or_else(|| Some((return_address, safepoints.get(&return_address)?)));
        frame = caller;
        last.map(|(_, safepoint)| (caller, safepoint))
    })
}

/// Visits the low registers of each frame, and then its others.
///
/// # Safety
/// As for [`callers`].
#[inline(always)]
unsafe fn visit_roots(innermost: usize, safepoints: &Safepoints, mut visit: impl FnMut(*mut Word)) {
    // SAFETY: as the caller promises.
    for (frame, Safepoint { low, live, starts, .. }) in unsafe { callers(innermost, safepoints) } {
        let [first_low, first_high] = starts
            .map(|it| std::ptr::with_exposed_provenance_mut::<Word>(frame.wrapping_add_signed(it)));
        low.iter().for_each(|&slot| visit(first_low.wrapping_add(slot.into())));
        (0..live.saturating_sub(LOW_REGISTERS))
            .for_each(|it| visit(first_high.wrapping_add(it as usize)));
    }
}

impl Gathered {
    /// Lets the words of the frames be changed.
    ///
    /// # Safety
    /// As for [`callers`], and the frame is that of the stub which a pause goes through.
    pub(super) unsafe fn lend<T>(
        &mut self,
        innermost: usize,
        safepoints: &Safepoints,
        change: impl FnOnce(&mut dyn Frames) -> T,
    ) -> T {
        self.0.clear();
        // SAFETY: as the caller promises. Each root is a word in a frame.
        unsafe {
            visit_roots(innermost, safepoints, |root| self.0.push(root.read()));
            let result = change(&mut Lent { words: &mut self.0, innermost, safepoints });
            let mut changed = self.0.iter();
            visit_roots(innermost, safepoints, |root| {
                root.write(*changed.next().unwrap_unchecked())
            });
            result
        }
    }
}

impl Frames for Lent<'_> {
    fn words(&mut self) -> [&mut [Word]; 2] {
        [self.words, &mut []]
    }

    /// A low register is a root only while it is live, so only the others can be dead.
    fn forget_registers(&mut self, code: &Code) -> Vec<Address> {
        let (mut reader, mut position) = (Reader::new(code), 0);
        // SAFETY: `lend` has the same promise.
        let callers = unsafe { callers(self.innermost, self.safepoints) };
        for (_, Safepoint { at, sides, low, live, .. }) in callers {
            let (start, count) =
                (position + low.len(), live.saturating_sub(LOW_REGISTERS) as usize);
            let arms =
                sides.iter().flat_map(|&table| Resumption::of_arms(&code.cases[table as usize]));
            let own = at.map(|(_, at)| Resumption { at, live: *live });
            // With no such registers, the code need not be read.
            let resumptions = arms
                .chain(own)
                .map(|it| Resumption { live: if count == 0 { 0 } else { it.live }, ..it });
            reader.forget(&mut self.words[start..start + count], LOW_REGISTERS, resumptions);
            position = start + count;
        }
        reader.resumptions()
    }
}

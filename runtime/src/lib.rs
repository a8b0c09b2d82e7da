//! The values of a run, and the primitives on them: pokeballs, `∥`, `•` and `Dist`.
//!
//! Only [`heap`] has unsafe code. It hands out typed handles, which carry the lifetime `'gc` and so cannot be held
//! across a collection. Everything else here is safe code on those handles.
//!
//! Most of it is compiled once, as methods of [`Heap`]. The loops that do arithmetic are methods of [`Algebra`], which
//! is compiled again for each domain that gains by it.

mod algebra;
mod arithmetic;
mod assemble;
mod dist;
mod equations;
mod estimate;
mod gather;
pub mod heap;
mod identity;
mod layout;
mod map;
mod plain;
mod pokeball;
mod primitives;
mod sums;
mod survey;
mod tape;
mod tracked;
mod transfer;
mod weights;

pub use self::algebra::Weighted;
pub use self::equations::{Equations, Gate, Guard, Presents, Unknown, Wire};
pub use self::estimate::{ACCURACY, Estimate, ROUNDING};
pub use self::heap::{
    Aborted, Algebra, BuiltIns, DistRef, Entries, Header, Heap, Kind, Value, Weight, Word,
};
pub use self::identity::{Hash, mix, spread_bits};
pub use self::layout::{Layout, Layouts, Packing, Widths};
pub use self::map::Repeats;
pub use self::sums::Sums;
pub use self::tracked::needs_tracking;
pub use self::weights::{AnyWeights, RunDomain, Tape, Traced, Weights, WeightsVisitor};

//! The circuit of a run that asks a question, and the passes over it that give the answer.
//!
//! In such a run a weight is the position of a gate, which says of what sums and products it is
//! made. The *sources* are the weights of the arguments, for a gradient. For the other questions
//! they are *marks*: a draw that binds `x` to `3` multiplies by the mark of that, whose value is
//! one. So a run's trail is the marks in its product, and how often a run has a mark is a derivative.

mod backward;
mod best;
mod gate;
mod origins;
mod recorder;
mod recording;
mod tape;
mod trails;

pub use self::best::Found;
pub use self::gate::Traced;
pub use self::recorder::{Recorder, Solved};
pub use self::trails::MarkOrder;

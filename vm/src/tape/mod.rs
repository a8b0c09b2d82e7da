//! The tape of a run that asks a question, and the passes over it that give the answer.
//!
//! In such a run a weight is the position of a gate, which records the sums and products that made
//! the weight. The *sources* are the weights of the arguments, for a gradient. For the other
//! questions they are *trail entries*: a draw that binds `x` to `3` multiplies by the entry
//! `x = 3`, whose value is one. So a run's trail is the entries in its product, and how often a run
//! has an entry is a derivative.

mod backward;
mod best;
mod circuit;
mod gate;
mod origins;
mod recorder;
mod recording;
mod trails;

pub(crate) use self::recorder::Recorder;

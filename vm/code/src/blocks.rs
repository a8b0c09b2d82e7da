//! The draws and `share`s that lie around an instruction, for messages.

use crate::{Address, Code};

/// The body of an `EnterDraw` or a `LookUpShared`.
pub struct Block {
    pub start: Address,
    pub(crate) end: Address,
    /// The position in [`Code::blocks`] of the block around it.
    pub(crate) outer: Option<usize>,
    /// What a draw binds.
    pub name: Option<String>,
}

impl Code {
    /// The innermost first.
    pub fn blocks_around(&self, at: Address) -> impl Iterator<Item = &Block> {
        let latest = self.blocks.partition_point(|block| block.start < at).checked_sub(1);
        std::iter::successors(latest, |&position| self.blocks[position].outer)
            .map(|position| &self.blocks[position])
            .filter(move |block| at < block.end)
    }
}

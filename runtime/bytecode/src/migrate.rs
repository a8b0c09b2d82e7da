//! Makes a module of an earlier format version mean what it meant then.

use crate::primitive::Primitive;
use crate::types::TypeId;
use crate::{Function, Instruction, Module};

impl Module {
    pub(crate) fn migrated_from(mut self, version: u32) -> Self {
        if version < 3 && self.domain.facts().refuses_negative_weights {
            self.functions.values_mut().for_each(refuse_negative_results);
        }
        self
    }
}

/// Before version 3, `prob` and `viterbi` had no negative numbers at all, so code does not check its weights. The
/// primitive that would have given one failed, and now a `weight` after it does.
fn refuse_negative_results(function: &mut Function) {
    use Primitive::{Cos, Log, Minus, Ratio, Sin, Weight};
    let mut sites = std::mem::take(&mut function.sites).into_iter().peekable();
    for (position, instruction) in (0..).zip(std::mem::take(&mut function.code)) {
        let site = sites.next_if(|&(at, _)| at == position).map(|(_, site)| site);
        let may_be_negative = matches!(
            instruction,
            Instruction::Primitive { primitive: Ratio | Minus | Log | Sin | Cos, .. }
        );
        let check = Instruction::Primitive { primitive: Weight, subject: TypeId::TOP };
        for instruction in [instruction].into_iter().chain(may_be_negative.then_some(check)) {
            function.sites.extend(site.map(|site| (function.code.len() as u32, site)));
            function.code.push(instruction);
        }
    }
}

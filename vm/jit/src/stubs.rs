//! The three pieces of native code that every program has, and the call of a helper.

use std::mem::offset_of;

use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module, ModuleError};

use super::runtime::{Exchange, Helper, Runtime};

/// A bound on the stack taken by the stubs together, and by applying a closure to too many arguments.
pub(super) const FRAME_BYTES: usize = 2 << 10;
/// The most parameters of a unit with a cell: the cell, a closure and `APPLY_OPERANDS` arguments.
const LAZY_PARAMETERS: usize = 5;

pub(super) struct Stubs {
    /// Takes the pinned register from its caller, runs the unit of a cell, and gives the register back.
    pub(super) entrance: FuncId,
    /// Calls a helper with one word, and changes no register.
    pub(super) cold: FuncId,
    /// Has the unit of its cell compiled, and goes on there.
    pub(super) lazy: FuncId,
}

pub(super) fn define(
    module: &mut JITModule,
    runtime: &Runtime,
    context: &mut Context,
    builder: &mut FunctionBuilderContext,
) -> Result<Stubs, Box<ModuleError>> {
    let platform = module.isa().default_call_conv();
    let target = module.target_config();
    let mut define = |signature: Signature, body: &dyn Fn(&mut FunctionBuilder, &[Value])| {
        let id = module.declare_anonymous_function(&signature)?;
        context.clear();
        context.func = Function::with_name_signature(Default::default(), signature);
        let mut b = FunctionBuilder::new(&mut context.func, builder);
        let entry = b.create_block();
        b.append_block_params_for_function_params(entry);
        b.switch_to_block(entry);
        let parameters = b.block_params(entry).to_vec();
        body(&mut b, &parameters);
        b.seal_all_blocks();
        b.finalize(target);
        module.define_function(id, context).map(|()| id).map_err(Box::new)
    };

    let entrance = define(of_words(platform, 1, 1), &|b, parameters| {
        let callers = b.ins().get_pinned_reg(I64);
        let steps_left = load_at(b, runtime.heap.steps_left);
        b.ins().set_pinned_reg(steps_left);
        let signature = b.import_signature(of_words(CallConv::Tail, 1, 1));
        let code = b.ins().load(I64, MemFlagsData::trusted(), parameters[0], 0);
        let call = b.ins().call_indirect(signature, code, parameters);
        let result = b.inst_results(call)[0];
        let steps_left = b.ins().get_pinned_reg(I64);
        store_at(b, steps_left, runtime.heap.steps_left);
        b.ins().set_pinned_reg(callers);
        b.ins().return_(&[result]);
    })?;
    let cold = define(of_words(CallConv::PreserveAll, 2, 0), &|b, parameters| {
        note_frame(b, runtime);
        let result = call_helper(b, runtime, platform, parameters[0], &parameters[1..]);
        store_at(b, result, runtime.exchange + offset_of!(Exchange, result));
        b.ins().return_(&[]);
    })?;
    let lazy = define(of_words(CallConv::Tail, LAZY_PARAMETERS, 1), &|b, parameters| {
        let compile = b.ins().iconst(I64, (runtime.helper)(Helper::Compile) as i64);
        let code = call_helper(b, runtime, platform, compile, &parameters[..1]);
        // A unit with fewer parameters leaves the other registers unread.
        let signature = b.import_signature(of_words(CallConv::Tail, LAZY_PARAMETERS, 1));
        b.ins().return_call_indirect(signature, code, parameters);
    })?;
    Ok(Stubs { entrance, cold, lazy })
}

/// A helper may bring the next pause forward, so the count of steps goes by way of the heap.
pub(super) fn call_helper(
    b: &mut FunctionBuilder,
    runtime: &Runtime,
    platform: CallConv,
    helper: Value,
    operands: &[Value],
) -> Value {
    let steps_left = b.ins().get_pinned_reg(I64);
    store_at(b, steps_left, runtime.heap.steps_left);
    let signature = b.import_signature(of_words(platform, 1 + operands.len(), 1));
    let machine = b.ins().iconst(I64, runtime.machine as i64);
    let call = b.ins().call_indirect(signature, helper, &[&[machine], operands].concat());
    let steps_left = load_at(b, runtime.heap.steps_left);
    b.ins().set_pinned_reg(steps_left);
    b.inst_results(call)[0]
}

pub(super) fn note_frame(b: &mut FunctionBuilder, runtime: &Runtime) {
    let frame = b.ins().get_frame_pointer(I64);
    store_at(b, frame, runtime.exchange + offset_of!(Exchange, frame));
}

pub(super) fn load_at(b: &mut FunctionBuilder, address: usize) -> Value {
    let (base, offset) = near(b, address);
    b.ins().load(I64, MemFlagsData::trusted(), base, offset)
}

pub(super) fn store_at(b: &mut FunctionBuilder, value: Value, address: usize) {
    let (base, offset) = near(b, address);
    b.ins().store(MemFlagsData::trusted(), value, base, offset);
}

/// Addresses that are close share one constant.
fn near(b: &mut FunctionBuilder, address: usize) -> (Value, i32) {
    let offset = address % (1 << 30);
    (b.ins().iconst(I64, (address - offset) as i64), offset as i32)
}

pub(super) fn of_words(call_conv: CallConv, parameters: usize, results: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); parameters],
        returns: vec![AbiParam::new(I64); results],
        call_conv,
    }
}

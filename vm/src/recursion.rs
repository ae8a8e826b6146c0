//! The limit on call depth, and the record of running calls that tells a cycle from a long chain.
//!
//! Functions have no effects, so a call with the arguments of one that is still running can never end: it has no
//! value, whatever the limit. Any other call that meets the limit might have had one, and so is a fault.

use foldhash::HashMap;
use rulevm_compiler::bytecode::Program;

use crate::machine::Machine;
use crate::{Fault, Limits, Value};

/// The recursive calls that are running, in a layout that generated code can write.
pub(crate) struct Calls {
    /// How many more may nest.
    pub depth: u32,
    /// The address of `words`.
    #[cfg_attr(not(feature = "jit"), expect(dead_code))]
    pub address: usize,
    /// A call that found the depth at `d` has its function and its arguments from `d * width` on.
    words: Vec<Value>,
    width: usize,
    limit: u32,
}

impl Calls {
    pub fn new(limits: &Limits, width: usize) -> Calls {
        let limit = limits.call_depth.min(Limits::MAX_CALL_DEPTH);
        let mut words = bytemuck::zeroed_vec((limit as usize + 1) * width);
        Calls { depth: limit, address: words.as_mut_ptr() as usize, words, width, limit }
    }

    /// The words that a call of any recursive function of the program fits in, as a power of two.
    pub fn width(program: &Program) -> usize {
        let recursive = program.functions.iter().filter(|function| function.recursive);
        recursive
            .map(|function| (usize::from(function.parameters) + 1).next_power_of_two())
            .max()
            .unwrap_or(0)
    }

    #[inline]
    pub fn record(&mut self, function: u32, arguments: &[Value]) {
        let call = &mut self.words[self.depth as usize * self.width..];
        call[0] = Value(function.into());
        call[1..=arguments.len()].copy_from_slice(arguments);
    }
}

impl Machine<'_> {
    /// The result of the call that was just recorded at depth 0.
    #[cold]
    pub fn call_past_limit(&self) -> Result<Value, Fault> {
        let (cx, functions) = (&self.cx, &self.linked.program.functions);
        let mut later = HashMap::<u64, Vec<&[Value]>>::default();
        for words in self.calls.words.chunks(self.calls.width) {
            let call = &words[..=functions[words[0].0 as usize].parameters.into()];
            cx.charge(call.len())?;
            let mix = |hash: u64, &word| Ok::<_, Fault>(hash.rotate_left(7) ^ cx.hash(word)?);
            let alike = later.entry(call.iter().try_fold(0, mix)?).or_default();
            for other in alike.iter() {
                let mut pairs = call.iter().zip(*other);
                if pairs.try_fold(true, |same, (&a, &b)| Ok::<_, Fault>(same && cx.equal(a, b)?))? {
                    return Ok(Value::ABSENT);
                }
            }
            alike.push(call);
        }
        Err(Fault::Depth(self.calls.limit))
    }
}

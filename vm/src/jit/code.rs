//! Compiles one function with Cranelift, and owns the memory that its machine code is in.

use std::sync::{Mutex, OnceLock};

use cranelift_codegen::Context;
use cranelift_codegen::ir::{Function, types};
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, ModuleError, default_libcall_names};

use super::JitError;
use super::helpers::Entry;
use crate::heap::lock;

pub(super) struct Code {
    entry: Entry,
    /// Present until the code is dropped. The lock only makes it shareable.
    module: Mutex<Option<JITModule>>,
}

/// The description of this processor, with the settings for all generated code.
pub(super) fn host() -> Result<&'static OwnedTargetIsa, JitError> {
    static HOST: OnceLock<Result<OwnedTargetIsa, String>> = OnceLock::new();
    let describe = || {
        let mut flags = settings::builder();
        let verifier = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", verifier),
            ("enable_alias_analysis", "false"),
            ("unwind_info", "false"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
            ("use_colocated_libcalls", "false"),
            ("is_pic", "false"),
        ] {
            flags.set(name, value).map_err(|error| error.to_string())?;
        }
        let isa = cranelift_native::builder()?
            .finish(settings::Flags::new(flags))
            .map_err(|error| error.to_string())?;
        if isa.pointer_type() == types::I64 {
            Ok(isa)
        } else {
            Err("its addresses are not 64 bits wide".to_owned())
        }
    };
    HOST.get_or_init(describe).as_ref().map_err(|reason| JitError::Unsupported(reason.clone()))
}

impl Code {
    /// `translate` must give a function with the signature of [`Entry`].
    pub fn new(translate: impl FnOnce(&dyn TargetIsa) -> Function) -> Result<Code, JitError> {
        let isa = host()?;
        let mut context = Context::for_function(translate(&**isa));
        let mut module = JITModule::new(JITBuilder::with_isa(isa.clone(), default_libcall_names()));
        match define(&mut module, &mut context) {
            Ok(address) => {
                // SAFETY: the address is that of a finished function with this signature, in the C convention.
                let entry = unsafe { std::mem::transmute::<*const u8, Entry>(address) };
                Ok(Code { entry, module: Mutex::new(Some(module)) })
            }
            Err(error) => {
                // SAFETY: no address in the module has been handed out.
                unsafe { module.free_memory() };
                Err(error)
            }
        }
    }

    /// Valid while `self` lives.
    pub fn entry(&self) -> Entry {
        self.entry
    }
}

fn define(module: &mut JITModule, context: &mut Context) -> Result<*const u8, JitError> {
    let explain = |error| match error {
        ModuleError::Allocation { .. } | ModuleError::Backend(_) => JitError::Memory(error.to_string()),
        _ => JitError::Failed(format!("{error:?}")),
    };
    let id = module.declare_anonymous_function(&context.func.signature).map_err(explain)?;
    module.define_function(id, context).map_err(explain)?;
    module.finalize_definitions().map_err(explain)?;
    Ok(module.get_finalized_function(id))
}

impl Drop for Code {
    fn drop(&mut self) {
        if let Some(module) = lock(&self.module).take() {
            // SAFETY: code is dropped only with its `Jit`, which every running machine borrows.
            unsafe { module.free_memory() };
        }
    }
}

//! The Rust bodies of `native fn` declarations, which the link step binds by name and arity.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use foldhash::HashMap;

use crate::{Context, Fault, Value};

type Body = dyn Fn(&mut Context<'_>, &[Value]) -> Result<Value, Fault> + Send + Sync;

/// A set of native functions.
///
/// A body must give the same result for the same arguments, accept a value of any kind in any argument, and
/// [charge](Context::charge) for work that is not in proportion to the lists and texts that it reads or makes.
#[derive(Default)]
pub struct Natives(HashMap<&'static str, Native>);

pub(crate) struct Native {
    name: &'static str,
    arity: usize,
    body: Box<Body>,
}

impl Natives {
    /// Adds a function, as in `natives.add("twice", |cx, [x]| Ok(cx.number(x).map(|x| 2.0 * x).into()))`.
    ///
    /// # Panics
    /// When the name is taken.
    pub fn add<const N: usize>(
        &mut self,
        name: &'static str,
        body: impl Fn(&mut Context<'_>, [Value; N]) -> Result<Value, Fault> + Send + Sync + 'static,
    ) {
        let body: Box<Body> = Box::new(move |cx, arguments| body(cx, std::array::from_fn(|i| arguments[i])));
        let previous = self.0.insert(name, Native { name, arity: N, body });
        assert!(previous.is_none(), "there are two native functions named `{name}`");
    }

    /// The name and arity of each function, in no particular order.
    pub fn signatures(&self) -> impl Iterator<Item = (&'static str, usize)> {
        self.0.values().map(|native| (native.name, native.arity))
    }

    pub(crate) fn find(&self, name: &str, arity: usize) -> Option<&Native> {
        self.0.get(name).filter(|native| native.arity == arity)
    }
}

impl Native {
    /// A panic becomes a fault here, since it must not unwind through generated code.
    #[inline(always)]
    pub(crate) fn call(&self, cx: &mut Context<'_>, arguments: &[Value]) -> Result<Value, Fault> {
        catch_unwind(AssertUnwindSafe(|| (self.body)(cx, arguments)))
            .unwrap_or_else(|panic| Err(self.panicked(&*panic)))
    }

    #[cold]
    fn panicked(&self, panic: &dyn Any) -> Fault {
        let cause = panic.downcast_ref::<&str>().copied();
        let cause = cause.or(panic.downcast_ref::<String>().map(String::as_str)).unwrap_or("it panicked");
        Fault::new(format!("the native function `{}` failed: {cause}", self.name))
    }
}

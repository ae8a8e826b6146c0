//! The Rust bodies of `native fn` declarations, which the link step binds by name and arity.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use foldhash::HashMap;

use crate::heap::Cache;
use crate::{Context, Fault, Value};

type Body = dyn Fn(&mut Context<'_>, &[Value]) -> Result<Value, Fault> + Send + Sync;

/// A set of native functions.
///
/// A body must give the same result for the same arguments, accept a value of any kind in any argument, and
/// [charge](Context::charge) for work that is not in proportion to the lists and texts that it reads or makes.
#[derive(Clone, Default)]
pub struct Natives(HashMap<&'static str, Native>, Vec<Arc<Seed>>);

/// Puts a value into the cache of a run.
type Seed = dyn Fn(&Cache) + Send + Sync;

#[derive(Clone)]
pub(crate) struct Native {
    name: &'static str,
    arity: usize,
    body: Arc<Body>,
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
        let body: Arc<Body> = Arc::new(move |cx, arguments| body(cx, std::array::from_fn(|i| arguments[i])));
        let previous = self.0.insert(name, Native { name, arity: N, body });
        assert!(previous.is_none(), "there are two native functions named `{name}`");
    }

    /// The same functions, for which [`Context::cached`] gives this value in every run.
    #[must_use]
    pub fn with<T: Clone + Send + Sync + 'static>(&self, value: T) -> Natives {
        let mut natives = self.clone();
        natives.1.push(Arc::new(move |cache| _ = cache.slot().get_or_init(|| value.clone())));
        natives
    }

    pub(crate) fn seed(&self, cache: &Cache) {
        self.1.iter().for_each(|seed| seed(cache));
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

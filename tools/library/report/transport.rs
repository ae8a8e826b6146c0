//! A whole report as bytes, with what the JSON leaves out, for passing it to another process.

use std::sync::Arc;

use rulevm_compiler::rule::{Mender, Severity, Stage};
use rulevm_compiler::source::Span;
use rulevm_stdlib::shapes::{Transform, Vec3};

use super::*;
use crate::scene::{Losses, Scene};
use crate::{Error, Safety};

const RELEASE: &str = concat!("rulevm ", env!("CARGO_PKG_VERSION"));

impl ModelReport {
    /// All that any format needs of the report. Only the same release reads it back, so store JSON instead.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        RELEASE.to_owned().put(&mut out);
        self.put(&mut out);
        out
    }

    /// Reads what [`ModelReport::to_bytes`] wrote.
    pub fn from_bytes(mut bytes: &[u8]) -> Result<Self, Error> {
        let report = String::take(&mut bytes)
            .filter(|release| release == RELEASE)
            .and_then(|_| Self::take(&mut bytes));
        let is_whole =
            |rule: &RuleReport| rule.findings.iter().all(|finding| finding.cause < rule.causes.len());
        report
            .filter(|report| report.rules.iter().all(is_whole))
            .ok_or_else(|| Error::unusable("report", format!("it is damaged, or not from {RELEASE}")))
    }
}

trait Carried: Sized {
    fn put(&self, out: &mut Vec<u8>);
    fn take(bytes: &mut &[u8]) -> Option<Self>;
}

/// Types that serde writes whole.
macro_rules! values {
    ($($name:ty),*) => {$(
        impl Carried for $name {
            fn put(&self, out: &mut Vec<u8>) {
                *out = postcard::to_extend(self, std::mem::take(out)).expect("a vector takes any plain value");
            }

            fn take(bytes: &mut &[u8]) -> Option<Self> {
                let (value, rest) = postcard::take_from_bytes(bytes).ok()?;
                *bytes = rest;
                Some(value)
            }
        }
    )*};
}

/// Every field is named, so one that is added and forgotten here does not compile. Those after `;` stay behind.
macro_rules! records {
    ($($name:ident { $($field:ident),* $(; $($left:ident),*)? })*) => {$(
        impl Carried for $name {
            fn put(&self, out: &mut Vec<u8>) {
                $(self.$field.put(out);)*
            }

            fn take(bytes: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: Carried::take(bytes)?,)* $($($left: <_>::default(),)*)? })
            }
        }
    )*};
}

/// Types that travel as another.
macro_rules! converted {
    ($($name:ty as $form:ty: $there:expr, $back:expr;)*) => {$(
        impl Carried for $name {
            fn put(&self, out: &mut Vec<u8>) {
                let there: fn(&Self) -> $form = $there;
                there(self).put(out);
            }

            fn take(bytes: &mut &[u8]) -> Option<Self> {
                let back: fn($form) -> Option<Self> = $back;
                back(<$form>::take(bytes)?)
            }
        }
    )*};
}

values!(
    bool,
    u8,
    u32,
    u64,
    usize,
    f64,
    String,
    [f64; 3],
    [Option<String>; 2],
    Stage,
    Severity,
    Mender,
    Span,
    Fingerprint
);

converted! {
    ModelStatus as usize: |it| *it as usize,
        |at| [Self::Valid, Self::Invalid, Self::Incomplete, Self::Unreadable].get(at).copied();
    RuleStatus as usize: |it| *it as usize, |at| [Self::Pass, Self::Fail, Self::NotApplicable, Self::Error].get(at).copied();
    Safety as bool: |it| *it == Self::Safe, |is_safe| Some(if is_safe { Self::Safe } else { Self::Unsafe });
    &'static str as String: |it| (*it).to_owned(), |text| Some(word(text));
    Arc<[u8]> as Vec<u8>: |it| it.to_vec(), |bytes| Some(bytes.into());
    Vec3 as [f64; 3]: |it| it.0, |it| Some(Vec3(it));
    [Vec3; 3] as Vec<Vec3>: |it| it.to_vec(), |it| it.try_into().ok();
}

records! {
    ModelReport { path, schema, status, error, notes, baseline, timings, rules, time_stamp, scenes, jit_unavailable }
    RuleReport {
        code, version, title, stage, severity, mender, status, error, count, known, elements, timing, trace, notes,
        unchecked, causes, findings, shares, description, replaced_versions, lists_all
    }
    Finding {
        model, instance, entity, global_id, name, line, column, excerpt, site, contact, product, storey, type_name, cause,
        outcome, constraint, message, expected, observed, help, fix, scenario, step, released, is_product, member,
        fingerprint; edits
    }
    Cause { message, count, known, types, key, is_named, example, member }
    TypeCount { name, count }
    Share { selected, passed }
    Site { model, member, instance, entity, line, global_id, name }
    Product { instance, entity, global_id, name }
    Contact { depth, gap, point }
    Unchecked { model, member, instance, entity, global_id, name, line, reason }
    Note { kind, message, help, file, line, column, source, count, examples }
    NoteExample { instance, entity, name, value }
    Comparison { new, known, fixed }
    Timings { read, link, compile, run, report }
    RuleTiming { seconds, rows, engine, native_calls }
    TraceStep { line, step, rows }
    Scene { path, frame, packed, losses }
    Losses { boxed, left_out, unbuilt }
    Transform { axes, origin }
}

/// One of the few names of engines and of kinds of note. Each is kept once.
fn word(text: String) -> &'static str {
    static WORDS: std::sync::Mutex<Vec<&str>> = std::sync::Mutex::new(Vec::new());
    let mut words = WORDS.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    words.iter().copied().find(|known| *known == text).unwrap_or_else(|| {
        let new: &str = text.leak();
        words.push(new);
        new
    })
}

impl<T: Carried> Carried for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.len().put(out);
        self.iter().for_each(|item| item.put(out));
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        (0..usize::take(bytes)?).map(|_| T::take(bytes)).collect()
    }
}

impl<T: Carried> Carried for Option<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.is_some().put(out);
        self.iter().for_each(|value| value.put(out));
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        if bool::take(bytes)? { T::take(bytes).map(Some) } else { Some(None) }
    }
}

impl<T: Carried> Carried for Box<T> {
    fn put(&self, out: &mut Vec<u8>) {
        (**self).put(out);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        T::take(bytes).map(Box::new)
    }
}

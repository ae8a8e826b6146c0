//! Correctly rounded mathematics, which the linker takes in the place of the standard library's.
//!
//! The command has the system's functions, which on Linux are correctly rounded nearly always. Rust's own for
//! WebAssembly are often one bit off, and that shows in a finding about a gap of a few nanometres.

macro_rules! replace {
    ($($name:ident($($argument:ident),+) with $exact:ident;)+) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name($($argument: f64),+) -> f64 {
            pxfm::$exact($($argument),+)
        }
    )+};
}

replace! {
    sin(x) with f_sin;
    cos(x) with f_cos;
    tan(x) with f_tan;
    asin(x) with f_asin;
    acos(x) with f_acos;
    atan(x) with f_atan;
    atan2(y, x) with f_atan2;
    hypot(x, y) with f_hypot;
    exp(x) with f_exp;
    log(x) with f_log;
    log10(x) with f_log10;
    pow(x, y) with f_pow;
}

//! Lists the files of `dsl/` for `sources()`, so that adding a file needs no registration.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=dsl");
    let mut names = Vec::new();
    for entry in fs::read_dir("dsl")? {
        names.extend(entry?.file_name().into_string().ok().filter(|name| name.ends_with(".rule")));
    }
    names.sort();

    let mut list = String::from("&[\n");
    for name in names {
        let _ = writeln!(
            list,
            r#"({name:?}, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/dsl/", {name:?}))),"#
        );
    }
    list.push(']');
    let out = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("cargo did not set OUT_DIR"))?;
    fs::write(PathBuf::from(out).join("sources.rs"), list)
}

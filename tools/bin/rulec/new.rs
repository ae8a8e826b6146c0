//! `rulec new`.

use std::fs;
use std::path::PathBuf;

use rulevm_compiler::syntax::Token;

use crate::output::{self, Failure, Verdict};

const RULE: &str = r#"/// Say here why the rule exists. `rulevm explain` and `rulec doc` show these lines.
rule CODE "Doors are named" {
  given IfcDoor
  then exists(.Name) else "The door has no name."
  help "Give the door its mark as the name."
}
"#;

const EXAMPLES: &str = r#"// Each `==` line starts a small model, and declares the verdict on it: pass, fail or na.
schema IFC4

== pass a door with a name
#1 = IfcDoor(Name: "D-101")

== fail a door without a name
#1 = IfcDoor()

== na a model without doors
#1 = IfcWall()
"#;

#[derive(clap::Args)]
pub struct Arguments {
    /// The rule's code, such as DOOR1, which also names its files
    code: String,
    /// The folder for the files, which is made if need be
    #[arg(default_value = ".")]
    folder: PathBuf,
}

pub fn run(Arguments { code, folder }: &Arguments) -> Result<Verdict, Failure> {
    let is_word = code.starts_with(|c: char| c.is_ascii_alphabetic())
        && code.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_');
    if !is_word || Token::of_word(code) != Token::Word {
        return Err(Failure::Refused(format!(
            "`{code}` cannot be a rule's code; use letters and digits, and name a folder after it: rulec new DOOR1 rules"
        )));
    }
    let files = [("rule", RULE.replace("CODE", code)), ("examples", EXAMPLES.to_owned())]
        .map(|(extension, text)| (folder.join(format!("{code}.{extension}")), text));
    if let Some((path, _)) = files.iter().find(|(path, _)| path.exists()) {
        return Err(Failure::Refused(format!("{} exists already; choose another code", path.display())));
    }
    fs::create_dir_all(folder).map_err(Failure::file("make", folder))?;
    for (path, text) in &files {
        output::deliver(Some(path), text.as_bytes())?;
        output::say(&format!("wrote {}\n", path.display()));
    }
    output::say(&format!("edit them, then run: rulec test {} --accept\n", folder.display()));
    Ok(Verdict::Success)
}

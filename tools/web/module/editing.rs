//! The rule editor's questions. Positions are units of UTF-16, as in JavaScript, and answers are JSON.

use std::ops::Range;

use rulevm::Sources;
use rulevm::editing::{Replacement, Vocabulary, Workspace};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::{Files, refusal};

#[wasm_bindgen]
pub struct Editor {
    workspace: Workspace,
    name: String,
    text: String,
}

#[wasm_bindgen]
impl Editor {
    /// With the files that the draft can use, and the vocabularies of the open models.
    #[wasm_bindgen(constructor)]
    pub fn new(files: Files, vocabularies: Vec<String>) -> Result<Editor, String> {
        let mut held = Sources::new();
        for (name, bytes) in files.0 {
            // The check says what is wrong with a file.
            let _ = held.add_bytes(&name, bytes);
        }
        let (mut workspace, mut all) = (Workspace::new(held, None), Vocabulary::default());
        for vocabulary in vocabularies {
            all.sets.append(&mut serde_json::from_str::<Vocabulary>(&vocabulary).map_err(refusal)?.sets);
        }
        workspace.set_vocabulary(all);
        Ok(Self { workspace, name: String::new(), text: String::new() })
    }

    pub fn set(&mut self, name: String, text: String) {
        self.workspace.set(&self.name, None);
        self.workspace.set(&name, Some(text.clone()));
        (self.name, self.text) = (name, text);
    }

    pub fn problems(&mut self) -> String {
        let problems = self.workspace.problems(&self.name);
        let edit = |edit: &Replacement| self.placed(json!({"insert": edit.text}), &edit.range);
        let problems = problems.iter().map(|it| {
            let fix = (!it.edits.is_empty()).then(
                || json!({"title": it.fix_title(), "edits": Vec::from_iter(it.edits.iter().map(edit))}),
            );
            self.placed(
                json!({"level": it.level, "message": it.message, "help": it.help, "fix": fix}),
                &it.range,
            )
        });
        Value::from_iter(problems).to_string()
    }

    pub fn complete(&mut self, position: usize) -> String {
        let completions = self.workspace.complete(&self.name, self.offset(position));
        self.placed(json!({"items": completions.items}), &completions.range).to_string()
    }

    pub fn hover(&mut self, position: usize) -> String {
        let hover = self.workspace.hover(&self.name, self.offset(position));
        json!(hover.map(|it| self.placed(json!({"code": it.code, "doc": it.doc}), &it.range))).to_string()
    }

    pub fn formatted(&self) -> Option<String> {
        self.workspace.formatted(&self.name)
    }

    fn offset(&self, position: usize) -> usize {
        let mut units = 0;
        let is_past = |character: char| {
            units += character.len_utf16();
            units > position
        };
        self.text.find(is_past).unwrap_or(self.text.len())
    }

    fn placed(&self, mut object: Value, range: &Range<usize>) -> Value {
        for (key, offset) in [("from", range.start), ("to", range.end)] {
            object[key] = self.text[..self.text.floor_char_boundary(offset)].encode_utf16().count().into();
        }
        object
    }
}

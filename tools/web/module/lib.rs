//! The library as a WebAssembly module. It carries values across, and the page's workers do the rest.

#![cfg(target_family = "wasm")]

mod checking;
mod editing;
mod rounding;
mod settings;

use wasm_bindgen::prelude::*;

/// After a panic the module is not used again, so the message is all that has to get out.
#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&format!("panic: {panic}"))));
}

/// Names with their content: rules, bundles, spreadsheets and IDS files.
#[wasm_bindgen]
#[derive(Default)]
pub struct Files(Vec<(String, Vec<u8>)>);

#[wasm_bindgen]
impl Files {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add(&mut self, name: String, bytes: Vec<u8>) {
        self.0.push((name, bytes));
    }
}

/// What is wrong with the input. It is thrown as a text, which tells it from a fault of the module.
fn refusal(error: impl ToString) -> String {
    error.to_string()
}

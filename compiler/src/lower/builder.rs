//! One function's code while it is written: labels, and registers handed out like a stack.

use super::tables::Tables;
use crate::FastMap;
use crate::bytecode::{Body, Cursor, Function, Op, Operands, Reg, Target};
use crate::plan::Local;

/// Until the function is finished, the target of a jump is a label.
pub(super) type Label = Target;

enum Item {
    Op(Op),
    Label(Label),
    /// Room for an instruction that may turn out to be needed.
    Gap,
}

pub(super) struct Builder<'t, 'a> {
    pub tables: &'t mut Tables<'a>,
    pub locals: FastMap<Local, Reg>,
    /// The shared values that were fetched ahead of the pipeline's scan.
    pub fetched: FastMap<u32, Reg>,
    /// How many instructions so far may take scratch.
    pub allocations: usize,
    pub too_large: bool,
    items: Vec<Item>,
    labels: Label,
    operands: Vec<Reg>,
    parameters: usize,
    registers: Stack,
    cursors: Stack,
    /// The cursor for each height of the stack, apart for those that walk rows.
    cursor_numbers: FastMap<(u16, bool), Cursor>,
}

#[derive(Clone, Copy, Default)]
struct Stack {
    height: usize,
    peak: usize,
}

impl Stack {
    /// A height past `u16::MAX` wraps here, and is refused in [`Builder::finish`].
    fn push(&mut self) -> u16 {
        self.height += 1;
        self.peak = self.peak.max(self.height);
        (self.height - 1) as u16
    }
}

impl<'t, 'a> Builder<'t, 'a> {
    pub fn new(tables: &'t mut Tables<'a>, parameters: &[Local]) -> Self {
        let mut registers = Stack::default();
        Builder {
            tables,
            locals: parameters.iter().map(|&local| (local, Reg(registers.push()))).collect(),
            fetched: FastMap::default(),
            allocations: 0,
            items: Vec::new(),
            labels: 0,
            operands: Vec::new(),
            parameters: parameters.len(),
            registers,
            cursors: Stack::default(),
            cursor_numbers: FastMap::default(),
            too_large: false,
        }
    }

    pub fn emit(&mut self, op: Op) {
        if matches!(
            op,
            Op::List { .. }
                | Op::Concat { .. }
                | Op::End { .. }
                | Op::Call { .. }
                | Op::Native { .. }
                | Op::References { .. }
                | Op::Walk { .. }
        ) {
            self.allocations += 1;
        }
        self.items.push(Item::Op(op));
    }

    pub fn gap(&mut self) -> usize {
        self.items.push(Item::Gap);
        self.items.len() - 1
    }

    pub fn fill(&mut self, gap: usize, op: Op) {
        self.items[gap] = Item::Op(op);
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        self.labels - 1
    }

    pub fn place(&mut self, label: Label) {
        self.items.push(Item::Label(label));
    }

    pub fn register(&mut self) -> Reg {
        Reg(self.registers.push())
    }

    pub fn cursor(&mut self) -> Cursor {
        self.cursor_for(false)
    }

    /// A cursor at the start of a walk over rows, or over anything else.
    pub fn fresh_cursor(&mut self, rows: bool) -> Cursor {
        let cursor = self.cursor_for(rows);
        self.emit(Op::Reset { cursor });
        cursor
    }

    fn cursor_for(&mut self, rows: bool) -> Cursor {
        let unused = Cursor(self.cursor_numbers.len() as u16);
        *self.cursor_numbers.entry((self.cursors.push(), rows)).or_insert(unused)
    }

    /// Frees the registers and cursors that `write` takes.
    pub fn scope(&mut self, write: impl FnOnce(&mut Self)) {
        let heights = (self.registers.height, self.cursors.height);
        write(self);
        (self.registers.height, self.cursors.height) = heights;
    }

    pub fn operands(&mut self, registers: &[Reg]) -> Operands {
        self.too_large |= registers.len() > usize::from(u16::MAX);
        let start = self.operands.len() as u32;
        self.operands.extend(registers);
        Operands { start, count: registers.len() as u16 }
    }

    /// The function, unless it needs more registers or operands than an instruction can name.
    pub fn finish(self, name: String) -> Option<Function> {
        if self.too_large || self.registers.peak.max(self.cursor_numbers.len()) > usize::from(u16::MAX) {
            return None;
        }
        let mut code = Vec::with_capacity(self.items.len());
        let mut places = vec![0; self.labels as usize];
        for (at, item) in self.items.iter().enumerate() {
            match *item {
                Item::Op(Op::Jump { target }) if falls_to(&self.items[at + 1..], target) => {}
                Item::Op(op) => code.push(op),
                Item::Label(label) => places[label as usize] = code.len() as Target,
                Item::Gap => {}
            }
        }
        for target in code.iter_mut().filter_map(Op::target_mut) {
            *target = places[*target as usize];
        }
        Some(Function {
            parameters: self.parameters as u16,
            registers: self.registers.peak as u16,
            cursors: self.cursor_numbers.len() as u16,
            recursive: false,
            body: Body { name, code, operands: self.operands }.into(),
        })
    }
}

fn falls_to(items: &[Item], target: Label) -> bool {
    let mut before_code = items.iter().take_while(|item| !matches!(item, Item::Op(_)));
    before_code.any(|item| matches!(item, Item::Label(label) if *label == target))
}

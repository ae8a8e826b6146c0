//! The checks of the `syntax` and `schema` stages, each of which is an entry in a report.

use rulevm_compiler::rule::{Mender, Stage};

macro_rules! checks {
    ($($name:ident $code:literal $title:literal $help:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Check {
            $(#[doc = $title] $name,)*
        }

        impl Check {
            pub const ALL: &[Check] = &[$(Check::$name),*];

            pub fn code(self) -> &'static str {
                [$($code),*][self as usize]
            }

            pub fn title(self) -> &'static str {
                [$($title),*][self as usize]
            }

            /// How to fix a fault that has no more specific advice.
            pub fn help(self) -> &'static str {
                [$($help),*][self as usize]
            }
        }
    };
}

checks! {
    Structure "SYN001" "The file has the sections of a STEP file"
        "A file is ISO-10303-21; then HEADER; … ENDSEC; then DATA; … ENDSEC; then END-ISO-10303-21; and nothing else."
    Complete "SYN002" "The file is complete"
        "Export or transfer the file again, and check that the disk is not full."
    Records "SYN003" "Records are well formed"
        "A record looks like #12=IFCDIRECTION((1.,0.)); Export the model again, or correct the record."
    Encoding "SYN004" "Text is encoded as STEP requires"
        "Write only printable ASCII, and other characters as escapes: \\X2\\00E4\\X0\\ for ä."
    Ids "SYN005" "Instance ids are positive and unique"
        "Give each record its own id, from #1 up."
    Entities "SCH001" "Entities exist in the schema and are not abstract"
        "Use a concrete entity of the schema that FILE_SCHEMA names, or export to a schema that has this one."
    AttributeCount "SCH002" "Records have the right number of attributes"
        "Write every attribute, with $ for one that has no value. The number differs between schemas."
    Types "SCH003" "Values have the type of their attribute"
        "Give the attribute a value of the type that the schema declares."
    Required "SCH004" "Required attributes have a value"
        "Give the attribute a value: only optional attributes may be $."
    Derived "SCH005" "Derived attributes, and no others, are written as *"
        "Write * where the entity derives an inherited attribute, and $ for an attribute with no value."
    Enumerations "SCH006" "Enumeration values exist in the schema"
        "Use one of the schema's values. Many enumerations have USERDEFINED for other cases."
    Bounds "SCH007" "Lists and sets have an allowed number of elements"
        "Add or remove elements. An optional list with no elements is written $, not ()."
    Distinct "SCH008" "Sets and unique lists repeat no element"
        "Remove the repeated element."
    Widths "SCH009" "Texts have an allowed length"
        "Shorten the text, or move it to an attribute that takes longer ones, such as Description."
    References "SCH010" "References lead to an instance"
        "Add the missing record, or remove the reference."
    Inverses "SCH011" "Instances are referred to an allowed number of times"
        "Add the missing relationship, or remove the surplus ones."
    Unique "SCH012" "Values that must be unique are unique"
        "Give each instance its own value, or merge the instances."
    GlobalIds "SCH013" "GlobalIds are well formed"
        "Generate a new GlobalId: a 128-bit number as 22 of the characters 0-9, A-Z, a-z, _ and $."
    HeaderFields "SCH014" "Header fields have their declared types"
        "Write a text or a list of texts for every field, with '' or ('') for an empty one."
}

impl Check {
    pub fn stage(self) -> Stage {
        if self < Check::Entities { Stage::Syntax } else { Stage::Schema }
    }

    pub fn mender(self) -> Mender {
        match self {
            Check::Widths => Mender::Modeller,
            Check::Complete | Check::Entities | Check::HeaderFields => Mender::Settings,
            _ => Mender::Exporter,
        }
    }

    /// Whether some of its faults come with a [`Mend`](super::Mend).
    pub fn has_fix(self) -> bool {
        matches!(self, Check::Encoding | Check::Types | Check::Distinct | Check::Unique | Check::GlobalIds)
    }

    /// buildingSMART's outcome code.
    pub fn outcome(self) -> &'static str {
        if self.stage() == Stage::Syntax { "E00001" } else { "E00002" }
    }
}

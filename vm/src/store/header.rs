//! The fields of a file's HEADER section.

#[derive(Clone, Debug, Default)]
pub struct Header {
    pub(crate) texts: Vec<(&'static str, String)>,
    pub(crate) lists: Vec<(&'static str, Vec<String>)>,
    pub(crate) offsets: Vec<(&'static str, usize)>,
    pub schema_match: SchemaMatch,
    /// What the file is called where it was found, which its own `name` field seldom says.
    pub file_name: Option<String>,
}

impl super::Model {
    /// Records the last part of the path, in either system's spelling, as [`Header::file_name`].
    pub fn found_at(mut self, path: &str) -> Self {
        let name = path.rsplit(['/', '\\']).next().filter(|name| !matches!(*name, "" | "-"));
        self.header.file_name = name.map(str::to_owned);
        self
    }
}

/// How the schema that a model is checked against follows from `FILE_SCHEMA`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SchemaMatch {
    Official,
    /// The identifier is close to an official one, as `IFC4X3_RC4` is.
    Nearest,
    /// There is no identifier, or it is like none of the official ones.
    #[default]
    Assumed,
}

impl Header {
    /// `implementation_level`, `name`, `time_stamp`, `preprocessor_version`, `originating_system` or
    /// `authorization`, if the file gives a text for it.
    pub fn text(&self, field: &str) -> Option<&str> {
        find(&self.texts, field).map(String::as_str)
    }

    /// `description`, `author`, `organization` or `schema_identifiers`, if the file gives a list for it.
    pub fn list(&self, field: &str) -> Option<&[String]> {
        find(&self.lists, field).map(Vec::as_slice)
    }

    /// Where the field's value is in the file.
    pub fn offset(&self, field: &str) -> Option<usize> {
        find(&self.offsets, field).copied()
    }

    /// The first identifier in `FILE_SCHEMA`, as it is written.
    pub fn schema_identifier(&self) -> Option<&str> {
        self.list("schema_identifiers")?.first().map(String::as_str)
    }
}

fn find<'a, T>(fields: &'a [(&str, T)], field: &str) -> Option<&'a T> {
    fields.iter().find(|(name, _)| *name == field).map(|(_, value)| value)
}

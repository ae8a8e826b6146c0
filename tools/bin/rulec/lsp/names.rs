//! Between the protocol's addresses and the workspace's names of documents.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::{env, fs};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use rulevm::editing::Workspace;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'.').remove(b'-').remove(b'_');

/// With `/`, and with a drive's letter in capitals, since editors differ on that.
pub fn path_of(uri: &str) -> Option<String> {
    let rest = percent_decode_str(uri.strip_prefix("file:")?).decode_utf8_lossy();
    let path =
        rest.strip_prefix("//localhost").or_else(|| rest.strip_prefix("//").filter(|it| it.starts_with('/')));
    let path = path.unwrap_or(&rest);
    Some(match path.as_bytes() {
        [b'/', letter, b':', ..] if cfg!(windows) => {
            format!("{}{}", char::from(*letter).to_ascii_uppercase(), &path[2..])
        }
        _ => path.to_owned(),
    })
}

fn uri_of(path: &str) -> Option<Uri> {
    let lead = if path.starts_with("//") {
        ""
    } else if path.starts_with('/') {
        "//"
    } else {
        "///"
    };
    format!("file:{lead}{}", utf8_percent_encode(path, ESCAPED)).parse().ok()
}

fn plain(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// An editor can only show a file, so the standard library's are written to the user's cache when one is asked for.
pub struct Names {
    /// The name and the text of each, by its path.
    library: BTreeMap<String, (String, String)>,
}

impl Names {
    pub fn new(workspace: &Workspace) -> Self {
        let mut hasher = DefaultHasher::new();
        workspace.library().for_each(|file| file.hash(&mut hasher));
        let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
        let cache = variable("XDG_CACHE_HOME")
            .or_else(|| variable("LOCALAPPDATA"))
            .or_else(|| Some(variable("HOME")?.join(".cache")));
        let folder =
            cache.unwrap_or_else(env::temp_dir).join("rulevm").join(format!("{:016x}", hasher.finish()));
        let entry = |(name, text): (&str, &str)| {
            let path = if crate::environment::own_library().is_none() {
                folder.join(name)
            } else {
                std::path::absolute(name).ok()?
            };
            Some((path_of(uri_of(&plain(&path))?.as_str())?, (name.to_owned(), text.to_owned())))
        };
        Self { library: workspace.library().filter_map(entry).collect() }
    }

    /// A document without a file is known by its address.
    pub fn name(&self, uri: &Uri) -> String {
        let path = path_of(uri.as_str()).unwrap_or_else(|| uri.as_str().to_owned());
        self.library.get(&path).map_or(path.clone(), |(name, _)| name.clone())
    }

    pub fn uri(&self, name: &str) -> Option<Uri> {
        let Some((path, (_, text))) = self.library.iter().find(|(_, file)| file.0 == name) else {
            return uri_of(name);
        };
        if !Path::new(path).is_file() {
            fs::create_dir_all(Path::new(path).parent()?).ok()?;
            crate::output::deliver(Some(Path::new(path)), text.as_bytes()).ok()?;
            let mut permissions = fs::metadata(path).ok()?.permissions();
            permissions.set_readonly(true);
            // It can be shown all the same.
            let _ = fs::set_permissions(path, permissions);
        }
        uri_of(path)
    }
}

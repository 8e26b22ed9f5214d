//! From unchanged sources straight to their binary, since analysing a large program takes longer than starting it.

use super::cache::{self, Cache};
use crate::files::Files;
use crate::packed;
use parlog_frontend::files::Disk;
use parlog_frontend::{Loader, Text};
use parlog_syntax::Dialect;
use std::fs;
use std::path::{Path, PathBuf};

/// One load of a file: the file that named it, the name as written, the extension tried first, and a hash of what was
/// found.
type Load = [String; 4];

/// A record in the cache of which binary some sources gave. As a `Loader`, it notes the other files that they name.
pub struct Shortcut {
    key: String,
    loads: Vec<Load>,
}

fn parts(text: &Text) -> [&str; 4] {
    [&text.name, &text.identity, text.dialect.extension(), &text.text]
}

fn hash(found: &Result<Text, String>) -> String {
    found.as_ref().map(|text| cache::key(parts(text))).unwrap_or_default()
}

impl Loader for Shortcut {
    fn load(&mut self, from: &str, name: &str, dialect: Dialect) -> Result<Text, String> {
        let found = Disk.load(from, name, dialect);
        self.loads.push([from.into(), name.into(), dialect.extension().into(), hash(&found)]);
        found
    }
}

impl Shortcut {
    pub fn new(Files { texts, rust, expects_swi }: &Files, skips_optimiser: bool) -> Shortcut {
        let settings = &*format!("{skips_optimiser} {expects_swi}");
        Shortcut {
            key: cache::key(
                texts.iter().flat_map(parts).chain(super::rust_parts(rust)).chain([settings, packed::COMPILER_HASH]),
            ),
            loads: Vec::new(),
        }
    }

    fn path(&self, cache: &Cache) -> PathBuf {
        cache.program(&self.key).with_extension("json")
    }

    /// The recorded binary, if it is intact and none of the loaded files has changed.
    pub fn follow(&self) -> Option<PathBuf> {
        let cache = Cache::open().ok()?;
        let (key, loads): (String, Vec<Load>) = serde_json::from_slice(&fs::read(self.path(&cache)).ok()?).ok()?;
        let is_same = |[from, name, extension, before]: &Load| {
            let dialect = Dialect::ALL.into_iter().find(|dialect| dialect.extension() == extension);
            dialect.is_some_and(|dialect| hash(&Disk.load(from, name, dialect)) == *before)
        };
        let binary = cache.program(&key);
        (cache::is_key(&key) && loads.iter().all(is_same) && cache.reuse(&binary)).then_some(binary)
    }

    /// Errors are ignored, since a missing or half-written record only costs a compilation.
    pub fn record(&self, binary: &Path) {
        if let Ok(cache) = Cache::open()
            && let Some(key) = binary.file_stem().and_then(|stem| stem.to_str())
        {
            _ = fs::write(self.path(&cache), serde_json::json!([key, self.loads]).to_string());
        }
    }
}

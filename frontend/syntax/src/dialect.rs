//! The languages that a file can be in.

use std::path::Path;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    #[default]
    Parlog,
    Ghc,
    Kl1,
    /// Concurrent Prolog.
    Cp,
    Prolog,
    /// Flat Concurrent Prolog as the Logix system has it. A `.cp` file is taken for this if it has one of its marks.
    Logix,
}

impl Dialect {
    pub const ALL: [Dialect; 6] =
        [Dialect::Parlog, Dialect::Ghc, Dialect::Kl1, Dialect::Cp, Dialect::Prolog, Dialect::Logix];

    pub fn extension(self) -> &'static str {
        ["par", "ghc", "kl1", "cp", "pl", "fcp"][self as usize]
    }

    /// The usual one first.
    pub fn extensions(self) -> impl Iterator<Item = &'static str> {
        let others: &[_] = if self == Dialect::Prolog { &["prolog", "pro"] } else { &[] };
        [self.extension()].into_iter().chain(others.iter().copied())
    }

    pub fn of_path(path: &Path) -> Option<Dialect> {
        let own = path.extension()?;
        Dialect::ALL.into_iter().find(|dialect| dialect.extensions().any(|known| own.eq_ignore_ascii_case(known)))
    }

    /// Whether it has read-only variables.
    pub fn has_views(self) -> bool {
        matches!(self, Dialect::Cp | Dialect::Logix)
    }

    pub fn infers_modes(self) -> bool {
        matches!(self, Dialect::Ghc | Dialect::Kl1)
    }
}

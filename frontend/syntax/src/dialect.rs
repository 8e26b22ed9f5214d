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
}

impl Dialect {
    pub const ALL: [Dialect; 5] = [Dialect::Parlog, Dialect::Ghc, Dialect::Kl1, Dialect::Cp, Dialect::Prolog];

    pub fn extension(self) -> &'static str {
        ["par", "ghc", "kl1", "cp", "pl"][self as usize]
    }

    pub fn of_path(path: &Path) -> Option<Dialect> {
        Dialect::ALL
            .into_iter()
            .find(|dialect| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(dialect.extension())))
    }

    pub fn infers_modes(self) -> bool {
        matches!(self, Dialect::Ghc | Dialect::Kl1)
    }
}

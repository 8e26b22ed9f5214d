//! Where a Prolog program departs from the defaults.

use crate::float_text;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Habits {
    /// The flag `iso`. Where the two differ, it counts for more.
    pub is_iso: bool,
    /// `expects_dialect(swi)`.
    pub is_swi: bool,
}

impl Habits {
    pub const PLAIN: Habits = Habits { is_iso: false, is_swi: false };
    pub const SWI_HINT: &str =
        "if this is written for SWI-Prolog, pass `--dialect swi`, or start the file with `:- expects_dialect(swi).`";

    pub fn follows_swi(self) -> bool {
        self.is_swi && !self.is_iso
    }

    /// SWI-Prolog gives an exponent to a whole number of 16 digits too, and gives that a sign.
    pub fn float_text(self, value: f64) -> String {
        if !self.follows_swi() || value.abs() < 1e15 || value.fract() != 0.0 {
            return float_text(value);
        }
        let text = format!("{value:e}");
        text.replace('e', if text.contains('.') { "e+" } else { ".0e+" })
    }
}

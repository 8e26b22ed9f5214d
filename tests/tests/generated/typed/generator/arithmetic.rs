//! Expressions whose values are of a given kind, unless they raise an error.

use super::Generator;
use super::Kind::{self, Byte, Float, Integer, Mixed};

/// Each with its weight. `I`, `F` and `M` stand for an integer, a float and either, and `X` for a float or mixed
/// operand that is the same throughout.
type Forms = &'static [(usize, &'static str)];

const BYTES: Forms = &[(2, "I mod 256"), (1, "I /\\ 255")];

const INTEGERS: Forms = &[
    (8, "I + I"),
    (6, "I - I"),
    (6, "I * I"),
    (1, "I // I"),
    (1, "I // -1"),
    (1, "I mod I"),
    (2, "I mod 1000003"),
    (1, "I rem 7"),
    (1, "I div -3"),
    (1, "I >> 3"),
    (1, "I << 31"),
    (1, "I xor I"),
    (1, "I \\/ I"),
    (1, "(I * 4611686018427387904) // 2305843009213693952"),
    (1, "(I + 9223372036854775807) - 9223372036854775806"),
    (1, "-(I)"),
    (1, "abs(I)"),
    (1, "sign(I)"),
    (1, "min(I, I)"),
    (1, "max(I, I)"),
    (1, "truncate(M)"),
    (1, "round(F)"),
    (1, "floor(F)"),
    (1, "ceiling(M)"),
];

const FLOATS: Forms = &[
    (8, "F + F"),
    (6, "F - F"),
    (8, "F * F"),
    (3, "F / F"),
    (2, "F + M"),
    (2, "I - F"),
    (2, "M * F"),
    (1, "F * (I - I)"),
    (1, "F / I"),
    (1, "M / 2.0"),
    (1, "1 / (X * X)"),
    (1, "min(X * X, 4.0)"),
    (1, "X + 0"),
    (1, "F ** 2"),
    (1, "abs(M) ** 0.5"),
    (1, "F ** F"),
    (1, "-(F)"),
    (1, "abs(F)"),
    (1, "sign(F)"),
    (2, "sqrt(abs(M))"),
    (1, "sqrt(M)"),
    (1, "exp(-(X * X))"),
    (1, "sin(M)"),
    (1, "atan(F)"),
    (2, "float(M)"),
    (1, "min(F, F)"),
    (1, "max(F, F)"),
];

const MIXTURES: Forms = &[
    (6, "M + M"),
    (4, "M - M"),
    (5, "M * M"),
    (2, "M / M"),
    (1, "I / I"),
    (2, "M / 2"),
    (1, "1 / (X * X)"),
    (2, "min(M, M)"),
    (2, "max(M, M)"),
    (1, "max(I, F)"),
    (1, "min(X, float(X))"),
    (1, "max(X, truncate(X))"),
    (1, "M ** 2"),
    (1, "I ** 3"),
    (1, "M ** (I rem 3)"),
    (1, "-(M)"),
    (1, "abs(M)"),
    (1, "sign(M)"),
    (1, "round(M)"),
    (1, "M + F"),
];

impl Generator {
    pub(super) fn expression(&mut self, kind: Kind, depth: usize) -> String {
        if depth == 0 {
            return if kind == Mixed { self.any_operand() } else { self.operand(kind) };
        }
        let forms = match kind {
            Byte => BYTES,
            Integer => INTEGERS,
            Float => FLOATS,
            Mixed => MIXTURES,
        };
        let forms: Vec<_> = forms.iter().flat_map(|&(weight, form)| std::iter::repeat_n(form, weight)).collect();
        let (form, repeated) = (self.pick(&forms), self.operand(kind));
        let fill = |letter| {
            let kind = match letter {
                'I' => Integer,
                'F' => Float,
                'M' => Mixed,
                'X' => return format!("({repeated})"),
                _ => return letter.to_string(),
            };
            let depth = self.dice.usize(..depth);
            let part = self.expression(kind, depth);
            if depth == 0 && !part.starts_with('-') { part } else { format!("({part})") }
        };
        form.chars().map(fill).collect()
    }
}

//! The directives in a text for `format/2`.

/// What stands between a `~` and its letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Absent,
    /// Digits, or the code of the character after a back quote.
    Given(usize),
    /// `*`: the next argument gives it.
    Argument,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece {
    Character(char),
    /// It has no letter if the text ends first.
    Directive(Count, Option<char>),
}

impl Piece {
    /// The letters of the directives that take no argument.
    pub const PLAIN: &str = "~nNt|+";

    #[inline]
    pub fn takes_argument(letter: char) -> bool {
        matches!(letter, 'w' | 'p' | 'q' | 'a' | 's' | 'c' | 'i' | 'D' | 'd' | 'f' | 'e' | 'g' | 'r' | 'R')
    }
}

#[inline]
pub fn pieces(format: &str) -> impl Iterator<Item = Piece> {
    let mut characters = format.chars().peekable();
    std::iter::from_fn(move || {
        let first = characters.next()?;
        if first != '~' {
            return Some(Piece::Character(first));
        }
        let mut count = match characters.next_if(|c| matches!(c, '*' | '`')) {
            Some('*') => return Some(Piece::Directive(Count::Argument, characters.next())),
            Some(_) => characters.next().map(|fill| fill as usize),
            None => None,
        };
        while let Some(digit) = characters.next_if(char::is_ascii_digit) {
            count = Some(count.unwrap_or(0).saturating_mul(10).saturating_add(digit as usize - '0' as usize));
        }
        Some(Piece::Directive(count.map_or(Count::Absent, Count::Given), characters.next()))
    })
}

//! The slips that a programmer makes, as edits to a source text.

use fastrand::Rng;
use parlog_syntax::source::FileId;
use parlog_syntax::{Dialect, Lexer, Ops, Token, TokenKind, top_level};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slip {
    RenameFunctor,
    DropArgument,
    SwapArguments,
    DropClause,
    MisspellVariable,
}

impl Slip {
    pub const ALL: [Slip; 5] =
        [Slip::RenameFunctor, Slip::DropArgument, Slip::SwapArguments, Slip::DropClause, Slip::MisspellVariable];
}

pub struct Edit {
    pub slip: Slip,
    pub range: Range<usize>,
    pub text: String,
}

impl Edit {
    /// The lines keep their numbers, so that the diagnostics of the original can be told from new ones.
    pub fn apply(&self, source: &str) -> String {
        let lost = source[self.range.clone()].matches('\n').count() - self.text.matches('\n').count();
        [&source[..self.range.start], &self.text, &"\n".repeat(lost), &source[self.range.end..]].concat()
    }
}

/// One edit of each kind for each place in a clause where it can be made.
pub fn edits(source: &str, dialect: Dialect, random: &mut Rng) -> Vec<Edit> {
    let (mut edits, ops) = (Vec::new(), Ops::of(dialect));
    for sentence in Lexer::new(source, FileId::default()).of(dialect) {
        let tokens = &sentence.tokens[..];
        let is_clause =
            |first: &Token| ![":-", "<-", "mode", "otherwise", "alternatively"].iter().any(|own| first.is(own));
        if !tokens.first().is_some_and(is_clause) {
            continue;
        }
        edits.extend(dropped_clauses(tokens, sentence.end.range().end, dialect));
        for (at, token) in tokens.iter().enumerate() {
            let range = token.span.range();
            match &token.kind {
                TokenKind::Variable(name) if !name.starts_with('_') => {
                    edits.push(Edit { slip: Slip::MisspellVariable, range, text: misspelt(name, random) })
                }
                TokenKind::Name(name)
                    if name.starts_with(char::is_lowercase) && !ops.contains(name) && &**name != "true" =>
                {
                    edits.push(Edit { slip: Slip::RenameFunctor, range, text: misspelt(name, random) });
                    edits.extend(argument_edits(source, &tokens[at..], random));
                }
                _ => {}
            }
        }
    }
    edits
}

/// The first letter stays, since it tells a variable from an atom.
fn misspelt(name: &str, random: &mut Rng) -> String {
    let mut letters: Vec<_> = name.chars().collect();
    let at = if letters.len() > 1 { random.usize(1..letters.len()) } else { 0 };
    match random.u8(..4) {
        0 if at > 1 && letters[at] != letters[at - 1] => letters.swap(at - 1, at),
        1 if at > 0 => _ = letters.remove(at),
        2 => letters.insert(at, letters[at]),
        _ => letters.push(random.lowercase()),
    }
    letters.into_iter().collect()
}

fn dropped_clauses(tokens: &[Token], end: usize, dialect: Dialect) -> Vec<Edit> {
    let joints = top_level(tokens).filter(|(_, token)| dialect == Dialect::Parlog && token.is(";"));
    let joints: Vec<_> = joints.map(|(_, token)| token.span.range()).collect();
    let starts: Vec<_> =
        [tokens[0].span.range().start].into_iter().chain(joints.iter().map(|joint| joint.end)).collect();
    // The last clause goes with the `;` before it, and any other with the one after it.
    let last = joints.last().map_or(starts[0]..end, |joint| joint.start..end - 1);
    let ranges = starts.windows(2).map(|pair| pair[0]..pair[1]).chain([last]);
    ranges.map(|range| Edit { slip: Slip::DropClause, range, text: String::new() }).collect()
}

/// For the structure with which `tokens` start, if they do.
fn argument_edits(source: &str, tokens: &[Token], random: &mut Rng) -> Vec<Edit> {
    let Some(open) = tokens.get(1).filter(|open| open.is("(") && open.touches(&tokens[0])) else { return Vec::new() };
    let (mut marks, mut depth) = (vec![open.span.range().start], 0);
    for token in &tokens[2..] {
        let closes = token.is(")") || token.is("]") || token.is("}");
        if depth == 0 && (closes || token.is(",")) {
            marks.push(token.span.range().start);
        }
        depth += i32::from(token.is("(") || token.is("[") || token.is("{")) - i32::from(closes);
        if depth < 0 {
            break;
        }
    }
    let range = marks[0]..marks[marks.len() - 1] + 1;
    let arguments: Vec<_> = marks.windows(2).map(|pair| &source[pair[0] + 1..pair[1]]).collect();
    let edit = |slip, arguments: Vec<&str>| {
        let text = if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(",")) };
        Edit { slip, range: range.clone(), text }
    };
    if arguments.is_empty() {
        return Vec::new();
    }
    let (mut fewer, mut swapped) = (arguments.clone(), arguments.clone());
    fewer.remove(random.usize(..arguments.len()));
    let one = random.usize(..arguments.len());
    let other = (one + random.usize(1..arguments.len().max(2))) % arguments.len();
    swapped.swap(one, other);
    let swap = (arguments[one].trim() != arguments[other].trim()).then(|| edit(Slip::SwapArguments, swapped));
    [edit(Slip::DropArgument, fewer)].into_iter().chain(swap).collect()
}

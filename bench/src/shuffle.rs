//! A program with the goals of each body in another order, which means the same and should take about as long.

use fastrand::Rng;
use parlog_syntax::source::FileId;
use parlog_syntax::{Lexer, Token, top_level};

/// For a program in Parlog. Its comments are lost.
pub fn shuffled(text: &str, seed: u64) -> String {
    let mut shuffler = Shuffler { text, random: Rng::with_seed(seed) };
    let sentences = Lexer::new(text, FileId::default()).filter(|sentence| !sentence.tokens.is_empty());
    sentences.map(|sentence| shuffler.parts(&sentence.tokens, false) + " .\n").collect()
}

struct Shuffler<'a> {
    text: &'a str,
    random: Rng,
}

/// The runs of tokens between the marks that stand outside all brackets, each with the mark after it.
fn split<'a>(tokens: &'a [Token], marks: &[&'static str]) -> Vec<(&'a [Token], &'static str)> {
    let found = top_level(tokens).filter_map(|(at, token)| Some((at, *marks.iter().find(|mark| token.is(mark))?)));
    let mut start = 0;
    let run = |(at, mark)| (&tokens[std::mem::replace(&mut start, at + 1)..at], mark);
    found.chain([(tokens.len(), "")]).map(run).collect()
}

impl Shuffler<'_> {
    fn source(&self, tokens: &[Token]) -> String {
        let ends = tokens.first().zip(tokens.last());
        ends.map_or("", |(first, last)| &self.text[first.span.start as usize..last.span.end as usize]).to_owned()
    }

    /// A sentence, or what is between brackets in a body. Heads, guards and conditions stay as they are.
    fn parts(&mut self, tokens: &[Token], is_bracketed: bool) -> String {
        let (mut text, mut is_body) = (String::new(), is_bracketed);
        for (part, mark) in split(tokens, &["<-", ":", "->", "&", ";"]) {
            let moves = is_body && !["<-", ":", "->"].contains(&mark);
            text += &if moves { self.conjunction(part) } else { self.source(part) };
            text += &format!(" {mark} ");
            is_body = mark == "<-" || (is_body && (is_bracketed || mark != ";"));
        }
        text
    }

    fn conjunction(&mut self, tokens: &[Token]) -> String {
        let goal = |(goal, _): (&[Token], _)| match goal {
            [open, inside @ .., _] if open.is("(") && top_level(goal).next().is_none() => {
                format!("({})", self.parts(inside, true))
            }
            _ => self.source(goal),
        };
        let mut goals: Vec<_> = split(tokens, &[","]).into_iter().map(goal).collect();
        self.random.shuffle(&mut goals);
        goals.join(", ")
    }
}

#[cfg(test)]
mod tests {
    use super::shuffled;
    use std::collections::BTreeSet;

    #[test]
    fn only_the_parallel_goals_of_bodies_move() {
        let text = "mode p(?), q(?).\np(X) <- g, h : a(1, 2), b & ( c, d -> e, f ; z ) ;\np(_). % No more.\n";
        let orders: BTreeSet<_> = (0..50).map(|seed| shuffled(text, seed).replace([' ', '\n'], "")).collect();
        let expected = ["a(1,2),b", "b,a(1,2)"].into_iter().flat_map(|first| {
            ["e,f", "f,e"].map(|then| format!("modep(?),q(?).p(X)<-g,h:{first}&(c,d->{then};z);p(_)."))
        });
        assert_eq!(orders, expected.collect());
    }
}

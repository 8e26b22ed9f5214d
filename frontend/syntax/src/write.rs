//! Terms to text, for any representation of terms and without recursion.

use crate::encoding::BAD_BYTES;
use crate::lexer::is_bare;
use crate::{Dialect, Fixity, Habits, Op, Ops, logix, vector};
use std::borrow::Cow;
use std::fmt::Write;

/// The top of a term.
pub enum View<'a, T> {
    Variable(String),
    Atom(&'a str),
    Number(String),
    Float(f64),
    String(Cow<'a, str>),
    Cons(T, T),
    Compound(&'a str, Vec<T>),
}

/// A store of terms that the writer can look into.
pub trait Terms {
    type Term: Copy;

    fn view(&self, term: Self::Term) -> View<'_, Self::Term>;
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// Quote atoms and strings so that they read back.
    pub quoted: bool,
    /// Use operator notation.
    pub operators: bool,
    /// Write `'$VAR'(N)` as a variable's name.
    pub numbered: bool,
    /// Put spaces after commas and round loose operators, as in source text.
    pub spaced: bool,
    /// How many list cells and structures to show; the rest become `...`.
    pub budget: usize,
    /// How many to show of each argument of the outermost structure.
    pub argument_budget: Option<usize>,
}

impl Style {
    pub const PLAIN: Style = Style {
        quoted: false,
        operators: true,
        numbered: false,
        spaced: false,
        budget: usize::MAX,
        argument_budget: None,
    };
    pub const QUOTED: Style = Style { quoted: true, ..Style::PLAIN };
}

/// The shortest text that reads back as the same float.
pub fn float_text(value: f64) -> String {
    if value.is_infinite() {
        return format!("{:?}Inf", value.signum());
    }
    let text = format!("{value:?}");
    match text.split_once('e') {
        Some((digits, exponent)) if !digits.contains('.') => format!("{digits}.0e{exponent}"),
        _ => text,
    }
}

pub fn write<S: Terms>(out: &mut String, terms: &S, term: S::Term, ops: &Ops, style: Style) {
    let mut writer = Writer { start: out.len(), out, terms, ops, style, steps: Vec::new(), after_prefix: false };
    writer.term(term, Place::argument(1200));
    while let Some(step) = writer.steps.pop() {
        match step {
            Step::Argument(term) => writer.term(term, Place::argument(999)),
            Step::Operand(term, place) => writer.term(term, place),
            Step::Tail(term) => writer.tail(term),
            Step::Operator(name, priority) => writer.operator(name, priority),
            Step::Postfix(name) => writer.atom(name),
            Step::Text(text) => writer.out.push_str(text),
            Step::Budget(budget) => writer.style.budget = budget,
        }
    }
}

/// Where a term stands.
#[derive(Clone, Copy)]
struct Place {
    /// The highest priority that needs no brackets.
    limit: u16,
    is_operand: bool,
    /// The priority of the operator that comes next. A term that could take that into its last operand needs brackets.
    before: Option<u16>,
}

impl Place {
    fn argument(limit: u16) -> Place {
        Place { limit, is_operand: false, before: None }
    }

    fn right(limit: u16) -> Place {
        Place { limit, is_operand: true, before: None }
    }

    fn left(op: Op) -> Place {
        Place { limit: op.left, is_operand: true, before: Some(op.priority) }
    }

    /// For a prefix or an infix operator.
    fn needs_brackets(self, op: Op) -> bool {
        op.priority > self.limit || self.before.is_some_and(|next| next <= op.right)
    }
}

enum Step<'a, T> {
    Argument(T),
    Operand(T, Place),
    Tail(T),
    Operator(&'a str, u16),
    Postfix(&'a str),
    Text(&'static str),
    Budget(usize),
}

struct Writer<'a, S: Terms> {
    out: &'a mut String,
    start: usize,
    terms: &'a S,
    ops: &'a Ops,
    style: Style,
    steps: Vec<Step<'a, S::Term>>,
    /// The last thing written was a prefix operator, which a bracket or a digit must not touch.
    after_prefix: bool,
}

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_symbol(c: char) -> bool {
    !is_letter(c) && !"()[]{},|!;'\" ".contains(c)
}

impl<'a, S: Terms> Writer<'a, S> {
    /// Writes a token, apart from the one before if they would read as one.
    fn token(&mut self, text: &str) {
        let after_prefix = std::mem::take(&mut self.after_prefix);
        if let (Some(last), Some(next)) = (self.out[self.start..].chars().next_back(), text.chars().next()) {
            let joins = (is_letter(last) && (is_letter(next) || next == '\''))
                || (is_symbol(last) && is_symbol(next))
                || (last == next && "'\"".contains(last))
                || (after_prefix && (next == '(' || (next.is_ascii_digit() && "+-".contains(last))));
            if joins {
                self.out.push(' ');
            }
        }
        self.out.push_str(text);
    }

    fn atom(&mut self, name: &str) {
        // In KL1, `{}` is a vector.
        if self.style.quoted && (!is_bare(name, self.ops.dialect) || (name == "{}" && self.ops.dialect == Dialect::Kl1))
        {
            self.quoted(name, '\'')
        } else {
            self.token(name)
        }
    }

    fn quoted(&mut self, text: &str, quote: char) {
        self.token(quote.encode_utf8(&mut [0; 4]));
        // The reader would join a name's letters and accents.
        // In KL1 it would also put one on the letter of an escape.
        let has_escapes = self.ops.dialect == Dialect::Kl1 && text.contains(['\n', '\t', '\r']);
        let is_fragile = quote == '\'' && (has_escapes || !unicode_normalization::is_nfc(text));
        for c in text.chars() {
            match c {
                '\n' => self.out.push_str("\\n"),
                '\t' => self.out.push_str("\\t"),
                '\r' => self.out.push_str("\\r"),
                '\x07' | '\x08' | '\x0b' | '\x0c' if self.ops.habits != Habits::PLAIN => {
                    self.out.extend(['\\', char::from(b"ab..vf"[c as usize - 7])])
                }
                _ if c == quote || c == '\\' => self.out.extend(['\\', c]),
                _ if c.is_control() || c == BAD_BYTES || (is_fragile && !c.is_ascii()) => {
                    _ = match self.ops.dialect {
                        Dialect::Kl1 if c.is_ascii() => write!(self.out, "\\{:03o}", u32::from(c)),
                        Dialect::Kl1 => write!(self.out, "\\U{:08x}", u32::from(c)),
                        _ if self.ops.habits.follows_swi() => write!(self.out, "\\x{:X}\\", u32::from(c)),
                        _ => write!(self.out, "\\x{:x}\\", u32::from(c)),
                    }
                }
                _ => self.out.push(c),
            }
        }
        self.out.push(quote);
    }

    fn comma(&self) -> &'static str {
        if self.style.spaced { ", " } else { "," }
    }

    fn operator(&mut self, name: &str, priority: u16) {
        if name == "," {
            self.out.push_str(self.comma());
        } else if name == "|" {
            self.out.push('|');
        } else if name.starts_with(is_letter) && self.ops.habits != Habits::PLAIN {
            let end = self.out.len();
            self.atom(name);
            // SWI-Prolog puts a space after the name if it needed one before.
            if self.ops.habits.follows_swi() && self.out[end..].starts_with(' ') {
                self.out.push(' ');
            }
        } else if name.starts_with(is_letter) || (self.style.spaced && priority >= 700 && !self.ops.habits.is_swi) {
            self.out.push(' ');
            self.atom(name);
            self.out.push(' ');
        } else {
            self.atom(name);
        }
    }

    fn bracket(&mut self, needed: bool) {
        if needed {
            self.token("(");
            self.steps.push(Step::Text(")"));
        }
    }

    fn spend(&mut self) -> bool {
        let left = self.style.budget.checked_sub(1);
        self.style.budget = left.unwrap_or(0);
        left.is_some()
    }

    fn term(&mut self, term: S::Term, place: Place) {
        match self.terms.view(term) {
            View::Variable(text) | View::Number(text) => self.token(&text),
            View::Atom(name) => {
                // In quotes these two are operators only in KL1.
                let is_inert = matches!(name, "," | "|") && self.ops.dialect != Dialect::Kl1;
                self.bracket(place.is_operand && self.ops.contains(name) && !is_inert);
                self.atom(name);
            }
            View::Float(value) => self.token(&self.ops.habits.float_text(value)),
            View::String(text) if self.style.quoted => self.quoted(&text, '"'),
            View::String(text) => self.token(&text),
            _ if !self.spend() => self.token("..."),
            View::Cons(head, tail) if self.ops.habits.is_iso && !self.style.operators => {
                self.compound(".", &[head, tail], place)
            }
            View::Cons(head, tail) => {
                self.style.argument_budget = None;
                self.token("[");
                self.steps.extend([Step::Text("]"), Step::Tail(tail), Step::Argument(head)]);
            }
            View::Compound("$VAR", parts)
                if self.style.numbered
                    && let Some(name) = self.numbered(&parts) =>
            {
                self.token(&name)
            }
            View::Compound(logix::TUPLE, elements) if self.ops.dialect == Dialect::Logix => {
                match self.terms.view(elements[0]) {
                    View::Atom(name) if elements.len() > 1 => self.compound(name, &elements[1..], place),
                    _ => self.vector(&elements),
                }
            }
            View::Compound(vector::NODE, elements) => self.vector(&elements),
            View::Compound(vector::ROOT, parts) if let Some(elements) = self.elements(&parts) => self.vector(&elements),
            View::Compound(name, arguments) => self.compound(name, &arguments, place),
        }
    }

    fn numbered(&self, parts: &[S::Term]) -> Option<String> {
        let number: u64 = match (parts, self.terms.view(parts[0])) {
            ([_], View::Number(digits)) => digits.parse().ok()?,
            ([_], View::String(name)) => return Some(name.into()),
            ([_], View::Atom(name))
                if self.ops.habits.follows_swi() && name.starts_with(|c: char| c == '_' || c.is_uppercase()) =>
            {
                return Some(name.into());
            }
            _ => return None,
        };
        let letter = char::from(b'A' + (number % 26) as u8);
        Some(if number < 26 { letter.into() } else { format!("{letter}{}", number / 26) })
    }

    fn tail(&mut self, term: S::Term) {
        match self.terms.view(term) {
            View::Atom("[]") => {}
            View::Cons(head, tail) if self.spend() => {
                self.out.push_str(self.comma());
                self.steps.extend([Step::Tail(tail), Step::Argument(head)]);
            }
            _ => {
                self.out.push('|');
                self.steps.push(Step::Argument(term));
            }
        }
    }

    /// The operator that a structure of this name and arity is written with.
    fn notation(&self, name: &str, arity: usize) -> Option<(Fixity, Op)> {
        let [prefix, infix, postfix] = self.ops.named(name);
        let (fixity, op) = match arity {
            2 => (Fixity::Infix, infix?),
            1 if prefix.is_some() => (Fixity::Prefix, prefix?),
            // Before another operator it would be read as the infix one.
            1 if infix.is_none() => (Fixity::Postfix, postfix?),
            _ => return None,
        };
        // Only the standard reads a name in quotes as an operator.
        let reads_back = || {
            !self.style.quoted || self.ops.habits.is_iso || matches!(name, "," | "|") || is_bare(name, self.ops.dialect)
        };
        (op.written && self.style.operators && reads_back()).then_some((fixity, op))
    }

    fn compound(&mut self, name: &'a str, arguments: &[S::Term], place: Place) {
        let budget = self.style.argument_budget.take();
        match (arguments, self.notation(name, arguments.len())) {
            (&[inner], _) if name == "{}" && self.style.operators && self.ops.dialect != Dialect::Kl1 => {
                self.token("{");
                self.steps.extend([Step::Text("}"), Step::Operand(inner, Place::right(1200))]);
            }
            (&[left, right], Some((_, op))) => {
                self.bracket(place.needs_brackets(op));
                self.steps.push(Step::Operand(right, Place::right(op.right)));
                self.steps.extend(budget.map(Step::Budget));
                self.steps.extend([Step::Operator(name, op.priority), Step::Operand(left, Place::left(op))]);
                self.steps.extend(budget.map(Step::Budget));
            }
            (&[operand], Some((Fixity::Prefix, op)))
                if self.follows_prefix(operand, op.right) && !self.would_be_sign(name, operand) =>
            {
                self.bracket(place.needs_brackets(op));
                self.atom(name);
                self.after_prefix = true;
                let is_enclosed = name == "-" && self.ops.habits.is_iso && self.may_start_with_digit(operand);
                self.bracket(is_enclosed);
                self.steps.push(Step::Operand(operand, Place::right(if is_enclosed { 1200 } else { op.right })));
            }
            (&[operand], Some((Fixity::Postfix, op))) => {
                self.bracket(op.priority > place.limit);
                self.steps.extend([Step::Postfix(name), Step::Operand(operand, Place::left(op))]);
            }
            _ => {
                self.atom(name);
                self.out.push('(');
                self.items(arguments, ")", budget);
            }
        }
    }

    fn may_start_with_digit(&self, term: S::Term) -> bool {
        match self.terms.view(term) {
            View::Number(digits) => !digits.starts_with('-'),
            View::Float(value) => value.is_sign_positive(),
            View::Compound("$VAR", parts) if self.style.numbered && self.numbered(&parts).is_some() => false,
            View::Compound(name, parts) => self.notation(name, parts.len()).is_some_and(|own| own.0 != Fixity::Prefix),
            _ => false,
        }
    }

    fn items(&mut self, items: &[S::Term], close: &'static str, budget: Option<usize>) {
        self.steps.push(Step::Text(close));
        for (index, &item) in items.iter().enumerate().rev() {
            self.steps.push(Step::Argument(item));
            self.steps.extend(budget.map(Step::Budget));
            self.steps.extend((index > 0).then_some(Step::Text(self.comma())));
        }
    }

    fn vector(&mut self, elements: &[S::Term]) {
        self.token("{");
        self.items(elements, "}", None);
    }

    fn elements(&self, parts: &[S::Term]) -> Option<Vec<S::Term>> {
        let (&[_, tree], View::Number(size)) = (parts, self.terms.view(parts[0])) else { return None };
        let children =
            |node| if let View::Compound(_, children) = self.terms.view(node) { children } else { Vec::new() };
        Some(vector::elements(tree, size.parse().ok()?, children))
    }

    /// In KL1 a minus before a number is its sign, even with a space between them. An operand may start with one.
    fn would_be_sign(&self, name: &str, operand: S::Term) -> bool {
        let is_atom = || matches!(self.terms.view(operand), View::Atom(_) | View::Variable(_));
        name == "-" && self.ops.dialect == Dialect::Kl1 && !is_atom()
    }

    /// An operand that would need brackets anyway reads better as an argument: `-(a+b)`.
    fn follows_prefix(&self, operand: S::Term, limit: u16) -> bool {
        match self.terms.view(operand) {
            _ if self.ops.habits != Habits::PLAIN => true,
            View::Compound(name, arguments) if arguments.len() == 2 => {
                self.ops.get(name, Fixity::Infix).is_none_or(|op| op.priority <= limit)
            }
            View::Atom(name) => !self.ops.contains(name),
            _ => true,
        }
    }
}

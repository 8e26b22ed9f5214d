//! Terms as KLIC writes them: `print`, which is plain, and `putt`, which has operators and reads back.

use super::terms::principal;
use crate::context::{Context, Errors, Outcome};
use crate::terms::{Vector, bytes};
use parlog_heap::{Shape, Term, is_cyclic};
use parlog_machine::Worker;
use parlog_syntax::{Fixity, Op, Style, quoted_bytes};
use std::io::Write;

/// An atom's prefix, infix and postfix operator.
pub type Operators<'a> = &'a dyn Fn(Term, &str) -> [Option<Op>; 3];

#[derive(Clone, Copy)]
pub enum Notation<'a> {
    Print,
    Putt(Operators<'a>),
    /// The same, of a term whose parts each say what they are, as in `integer(1)`.
    Wrapped(Operators<'a>),
}

const BAR: Op = Op { priority: 1100, left: 1099, right: 1100, written: true };

enum Step {
    /// With the highest priority that needs no brackets.
    Term(Term, u16),
    Tail(Term),
    Infix(Term),
    Atom(Term),
    Mark(u8),
}

struct Writer<'a> {
    w: &'a mut Worker,
    notation: Notation<'a>,
    out: Vec<u8>,
    steps: Vec<Step>,
    /// A prefix operator was written last, which a bracket must not touch.
    after_prefix: bool,
}

/// Touching characters of one class would read as one token.
#[derive(PartialEq, Eq)]
enum Class {
    Letter,
    Symbol,
    Quote,
    Solo,
}

fn class(byte: u8) -> Class {
    match byte {
        b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80.. => Class::Letter,
        b'\'' => Class::Quote,
        _ if b"#$&*+-./:<=>?@\\^`~".contains(&byte) => Class::Symbol,
        _ => Class::Solo,
    }
}

/// As C's `%.16g` writes it, but always with a point.
pub fn float_text(value: f64) -> String {
    let trimmed = |digits: &str| {
        let digits = digits.trim_end_matches('0');
        format!("{digits}{}", if digits.ends_with('.') { "0" } else { "" })
    };
    let scientific = format!("{value:.15e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    match exponent.parse::<i32>().unwrap_or(0) {
        exponent @ -4..16 => trimmed(&format!("{value:.*}", (15 - exponent).max(1) as usize)),
        exponent => format!("{}e{exponent:+03}", trimmed(digits)),
    }
}

pub fn write(w: &mut Worker, term: Term, notation: Notation) -> Outcome<Vec<u8>> {
    if term.resolve().is_compound() && is_cyclic(term.resolve()) {
        return Ok(w.symbols().text(term, Style::QUOTED).into_bytes());
    }
    let mut writer = Writer { w, notation, out: Vec::new(), steps: Vec::new(), after_prefix: false };
    writer.term(term, 1200)?;
    while let Some(step) = writer.steps.pop() {
        match step {
            Step::Term(term, limit) => writer.term(term, limit)?,
            Step::Tail(term) => writer.tail(term)?,
            Step::Infix(name) if let &[mark @ (b',' | b';' | b'|')] = writer.name(name).as_bytes() => writer.mark(mark),
            Step::Infix(name) | Step::Atom(name) => writer.atom(name),
            Step::Mark(mark) => writer.mark(mark),
        }
    }
    Ok(writer.out)
}

impl Writer<'_> {
    fn is_plain(&self) -> bool {
        matches!(self.notation, Notation::Print)
    }

    fn name(&self, atom: Term) -> &'static str {
        self.w.symbols().name(atom)
    }

    fn mark(&mut self, mark: u8) {
        if std::mem::take(&mut self.after_prefix) && mark == b'(' {
            self.out.push(b' ');
        }
        self.out.push(mark);
    }

    fn open(&mut self, open: u8, close: u8) {
        self.mark(open);
        self.steps.push(Step::Mark(close));
    }

    /// Makes way for a token that starts with this byte.
    fn start(&mut self, first: u8) {
        let joins = |&last: &u8| class(last) == class(first) && class(last) != Class::Solo;
        if !self.is_plain() && self.out.last().is_some_and(joins) {
            self.out.push(b' ');
        }
        self.after_prefix = false;
    }

    fn token(&mut self, text: &[u8]) {
        self.start(text.first().copied().unwrap_or(b' '));
        self.out.extend(text);
    }

    fn atom(&mut self, atom: Term) {
        let name = self.name(atom).as_bytes();
        let is_all = |wanted: Class| name.iter().all(|&byte| class(byte) == wanted);
        let is_bare = match name {
            b"[]" | b"!" => true,
            b"" | b"." => false,
            [b'a'..=b'z' | 0x80.., ..] => is_all(Class::Letter),
            _ => is_all(Class::Symbol),
        };
        if is_bare || self.is_plain() {
            return self.token(name);
        }
        self.token(b"'");
        for &byte in name {
            self.out.extend(std::iter::repeat_n(byte, 1 + usize::from(matches!(byte, b'\'' | b'\\'))));
        }
        self.out.push(b'\'');
    }

    fn string(&mut self, bytes: &[u8]) {
        if self.is_plain() {
            return self.token(quoted_bytes(bytes).as_bytes());
        }
        self.token(b"\"");
        for &byte in bytes {
            match byte {
                b'"' | b'\\' => self.out.extend([b'\\', byte]),
                b'\n' => self.out.extend(b"\\n"),
                ..b' ' => _ = write!(self.out, "\\{byte:03o}"),
                _ => self.out.push(byte),
            }
        }
        self.out.push(b'"');
    }

    /// The term inside its wrapper, and whether it is a variable's name.
    fn unwrapped(&mut self, term: Term) -> Outcome<(Term, bool)> {
        let term = term.resolve();
        match (self.notation, principal(&term)) {
            (Notation::Wrapped(_), (wrapper, &[inner])) => Ok((inner.resolve(), wrapper == atom!("variable"))),
            (Notation::Wrapped(_), _) => Err(self.w.type_error(atom!("compound"), term)),
            _ => Ok((term, false)),
        }
    }

    fn term(&mut self, term: Term, limit: u16) -> Outcome {
        let (term, is_name) = self.unwrapped(term)?;
        let name = |term| self.w.symbols().text(term, Style::PLAIN);
        match term.shape() {
            Shape::Small(number) if is_name => self.token(format!("_{number}").as_bytes()),
            Shape::Small(value) => {
                self.start(if value < 0 { b'-' } else { b'0' });
                _ = write!(self.out, "{value}");
            }
            Shape::Float(value) if self.is_plain() => self.token(format!("{value:.6}").as_bytes()),
            Shape::Float(value) => self.token(float_text(value).as_bytes()),
            _ if let Some(bytes) = bytes(term) => {
                if is_name {
                    self.token(&bytes)
                } else {
                    self.string(&bytes)
                }
            }
            _ if term.is_cons() => {
                self.open(b'[', b']');
                self.steps.extend([Step::Tail(term.tail()), Step::Term(term.head(), 999)]);
            }
            _ if let Some(vector) = Vector::of(term) => {
                let elements = vector.elements().terms(self.w);
                self.items(b'{', &elements, b'}');
            }
            Shape::Compound(_, &[module]) if term.name() == atom!("$module") => {
                self.token(format!("<MODULE#{}>", name(module)).as_bytes())
            }
            Shape::Compound(_, &[module, own, arity]) if term.name() == atom!("$predicate") => {
                self.token(format!("predicate#({}:{}/{})", name(module), name(own), name(arity)).as_bytes())
            }
            Shape::Compound(name, args) => self.structure(name, args, limit),
            Shape::Atom => self.structure(term, &[], limit),
            _ => self.token(name(term).as_bytes()),
        }
        Ok(())
    }

    fn tail(&mut self, whole: Term) -> Outcome {
        let (term, _) = self.unwrapped(whole)?;
        if term.is_cons() {
            self.mark(b',');
            self.steps.extend([Step::Tail(term.tail()), Step::Term(term.head(), 999)]);
        } else if term != Term::NIL {
            self.mark(b'|');
            self.steps.push(Step::Term(whole, 999));
        }
        Ok(())
    }

    fn items(&mut self, open: u8, items: &[Term], close: u8) {
        self.open(open, close);
        for (at, &item) in items.iter().enumerate().rev() {
            self.steps.push(Step::Term(item, 999));
            self.steps.extend((at > 0).then_some(Step::Mark(b',')));
        }
    }

    fn structure(&mut self, name: Term, args: &[Term], limit: u16) {
        let ops = match self.notation {
            Notation::Print => [None; 3],
            _ if name == atom!("|") => [None, Some(BAR), None],
            Notation::Putt(ops) | Notation::Wrapped(ops) => ops(name, self.name(name)),
        };
        // KLIC goes by the loosest operator of that name, whatever the arity.
        if ops.iter().flatten().any(|op| op.priority > limit) {
            self.open(b'(', b')');
        }
        let op = |fixity: Fixity| ops[fixity as usize];
        match *args {
            [] => self.atom(name),
            [operand] if let Some(op) = op(Fixity::Prefix) => {
                self.atom(name);
                self.after_prefix = true;
                self.steps.push(Step::Term(operand, op.right));
            }
            [operand] if let Some(op) = op(Fixity::Postfix) => {
                self.steps.extend([Step::Atom(name), Step::Term(operand, op.left)])
            }
            [left, right] if let Some(op) = op(Fixity::Infix) => {
                self.steps.extend([Step::Term(right, op.right), Step::Infix(name), Step::Term(left, op.left)])
            }
            _ => {
                self.atom(name);
                self.items(b'(', args, b')');
            }
        }
    }
}

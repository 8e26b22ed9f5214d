//! Tokens to a term, by operator precedence.

mod iso;
mod logix;

use crate::diagnostic::Diagnostic;
use crate::ops::Op;
use crate::source::Span;
use crate::{Dialect, Fixity, Habits, Kind, Name, Ops, Quotes, Term, Token, TokenKind};
use std::sync::LazyLock;

/// How far brackets and prefix operators may nest. The parser recurses on these.
pub const MAX_NESTING: usize = 2_000;
/// How deep a term may be, chains of infix operators included. Later stages recurse on terms.
pub const MAX_DEPTH: usize = 25_000;

/// The stack that a thread needs to read the deepest legal term, and to compile it.
pub const STACK_BYTES: usize = 256 << 20;

/// Reads all of `tokens` as one term. `end` is the place of whatever follows them.
pub fn parse(tokens: &[Token], end: Span, ops: &Ops) -> Result<Term, Diagnostic> {
    let mut parser = Parser { tokens, at: 0, end, ops, nesting: 0, in_arguments: false };
    let parsed = parser.term(1200)?;
    match parser.peek() {
        None => Ok(parsed.term),
        Some(token) => Err(parser.unexpected(token, None)),
    }
}

struct Parser<'a> {
    tokens: &'a [Token],
    at: usize,
    end: Span,
    ops: &'a Ops,
    nesting: usize,
    /// Here `,` and `|` separate, and are not operators.
    in_arguments: bool,
}

struct Parsed {
    term: Term,
    priority: u16,
    depth: usize,
}

type Outcome = Result<Parsed, Diagnostic>;

fn leaf(kind: Kind, span: Span) -> Outcome {
    Ok(Parsed { term: Term { kind, span }, priority: 0, depth: 0 })
}

fn variable(name: &Name, span: Span) -> Outcome {
    leaf(Kind::Variable(if &**name == "_" { format!("_#{}", span.start).into() } else { name.clone() }), span)
}

fn quoted(text: &Name, quotes: Quotes, span: Span) -> Kind {
    let item = |character: char| match quotes {
        Quotes::Chars => Term::atom(character.encode_utf8(&mut [0; 4]), span),
        _ => Term::integer(u32::from(character), span),
    };
    match quotes {
        Quotes::String => Kind::String(text.clone()),
        Quotes::Atom => Kind::Atom(text.clone()),
        _ => Term::list(text.chars().map(item).collect(), Term::atom("[]", span), span).kind,
    }
}

fn too_deep(span: Span, limit: usize) -> Diagnostic {
    let start = Span { end: span.start, ..span };
    Diagnostic::error("limit", "term is nested too deeply", start, format!("more than {limit} levels"))
        .hint("use a list, or build the term in several steps")
}

fn node(name: &Name, parts: impl IntoIterator<Item = Parsed>, priority: u16, span: Span) -> Outcome {
    let mut depth = 1;
    let mut arguments: Vec<Term> = Vec::new();
    let parts = parts.into_iter();
    arguments.reserve_exact(parts.size_hint().0);
    for part in parts {
        depth = depth.max(part.depth + 1);
        arguments.push(part.term);
    }
    if depth > MAX_DEPTH {
        return Err(too_deep(span, MAX_DEPTH));
    }
    let term = match arguments.len() {
        2 if &**name == "." => {
            let tail = arguments.remove(1);
            Term::list(arguments, tail, span)
        }
        _ => Term { kind: Kind::Compound(name.clone(), arguments), span },
    };
    Ok(Parsed { term, priority, depth })
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<&'a Token> {
        self.tokens.get(self.at)
    }

    fn is_kl1(&self) -> bool {
        self.ops.dialect == Dialect::Kl1
    }

    fn is_iso(&self) -> bool {
        self.ops.habits.is_iso
    }

    fn argument(&mut self) -> Outcome {
        self.nested(if self.is_iso() { 999 } else { 1200 }, true)
    }

    fn eat(&mut self, text: &str) -> Option<&'a Token> {
        let token = self.peek().filter(|token| token.is(text))?;
        self.at += 1;
        Some(token)
    }

    fn operator(&self, token: &'a Token, fixity: Fixity) -> Option<(&'a Name, Op)> {
        static MARKS: LazyLock<[Name; 2]> = LazyLock::new(|| [",".into(), "|".into()]);
        let name = match &token.kind {
            TokenKind::Name(name) => name,
            TokenKind::Quoted(name) if self.is_kl1() && !(self.in_arguments && matches!(&**name, "," | "|")) => name,
            TokenKind::Quoted(name) if self.is_iso() && !matches!(&**name, "," | "|") => name,
            TokenKind::Punctuation(mark @ (',' | '|')) if !self.in_arguments => &MARKS[usize::from(*mark == '|')],
            _ => return None,
        };
        self.ops.get(name, fixity).map(|op| (name, op))
    }

    /// Whether the token at `at` is directly followed by `(`.
    fn is_functor(&self, at: usize) -> bool {
        self.tokens.get(at + 1).is_some_and(|next| next.is("(") && next.touches(&self.tokens[at]))
    }

    /// Whether the token at `at` is a minus that touches a number.
    fn is_sign(&self, at: usize) -> bool {
        let is_number = |next: &&Token| matches!(next.kind, TokenKind::Integer(_) | TokenKind::Float(_));
        self.tokens[at].is("-")
            && self.tokens.get(at + 1).filter(is_number).is_some_and(|next| next.touches(&self.tokens[at]))
    }

    fn starts_term(&self, at: usize) -> bool {
        self.tokens.get(at).is_some_and(|token| match token.kind {
            TokenKind::Punctuation(mark) => matches!(mark, '(' | '[' | '{'),
            _ => {
                self.operator(token, Fixity::Infix).is_none()
                    || self.operator(token, Fixity::Prefix).is_some()
                    || self.is_functor(at)
                    || (self.ops.dialect == Dialect::Prolog && self.is_sign(at))
            }
        })
    }

    /// Keeps its own stack of infix operators, since a body is a long chain of them.
    fn term(&mut self, mut limit: u16) -> Outcome {
        let mut waiting: Vec<(Parsed, &Name, u16, u16)> = Vec::new();
        let mut current = self.primary(limit)?;
        loop {
            let fitting = |fixity| {
                let token = self.peek()?;
                let (name, op) = self.operator(token, fixity)?;
                (op.priority <= limit && current.priority <= op.left).then_some((name, op, token.span))
            };
            // A name that is both is infix before a term, even if it then belongs to an outer operator.
            let is_infix = |name| self.ops.get(name, Fixity::Infix).is_some() && self.starts_term(self.at + 1);
            let postfix =
                fitting(Fixity::Postfix).filter(|own| self.ops.dialect != Dialect::Prolog || !is_infix(own.0));
            let infix = fitting(Fixity::Infix).filter(|_| postfix.is_none() || self.starts_term(self.at + 1));
            if let Some((name, op, _)) = infix {
                self.at += 1;
                waiting.push((current, name, op.priority, limit));
                limit = op.right;
                current = self.primary(limit)?;
            } else if let Some((name, op, last)) = postfix {
                self.at += 1;
                let span = current.term.span.to(last);
                current = node(name, vec![current], op.priority, span)?;
            } else if let Some((left, name, priority, outer)) = waiting.pop() {
                let span = left.term.span.to(current.term.span);
                current = node(name, [left, current], priority, span)?;
                limit = outer;
            } else {
                return Ok(current);
            }
        }
    }

    fn nested(&mut self, limit: u16, in_arguments: bool) -> Outcome {
        if self.nesting == MAX_NESTING {
            return Err(too_deep(self.tokens[self.at - 1].span, MAX_NESTING));
        }
        self.nesting += 1;
        let outer = std::mem::replace(&mut self.in_arguments, in_arguments);
        let parsed = self.term(limit);
        self.in_arguments = outer;
        self.nesting -= 1;
        parsed
    }

    fn primary(&mut self, limit: u16) -> Outcome {
        let Some(token) = self.peek() else { return Err(self.missing_term(self.end)) };
        let span = token.span;
        let is_functor = self.is_functor(self.at);
        self.at += 1;
        match &token.kind {
            TokenKind::Integer(value) => leaf(Kind::Integer(value.clone()), span),
            TokenKind::Float(value) => leaf(Kind::Float(value.to_bits()), span),
            TokenKind::String(text) if !self.is_kl1() => leaf(quoted(text, self.ops.quotes, span), span),
            TokenKind::Codes(text) => leaf(quoted(text, Quotes::Codes, span), span),
            TokenKind::String(_) | TokenKind::Bytes(_) => Ok(self.joined_strings(token)),
            TokenKind::Variable(name) if self.ops.dialect == Dialect::Logix => self.logix_variable(name, span),
            TokenKind::Variable(name) if is_functor => Err(Diagnostic::syntax(
                format!("`{name}` is a variable, so it cannot take arguments"),
                span,
                "a variable",
            )
            .hint(format!("start a name with a lower-case letter, or write `call({name}, ...)`"))),
            TokenKind::Variable(name) => variable(name, span),
            TokenKind::Name(name) | TokenKind::Quoted(name) if is_functor => self.compound(name, span),
            TokenKind::Quoted(name) if !self.is_kl1() && !self.is_iso() => leaf(Kind::Atom(name.clone()), span),
            TokenKind::Name(name) | TokenKind::Quoted(name) => self.name(token, name, limit),
            TokenKind::Punctuation('|') if self.is_kl1() => leaf(Kind::Atom("|".into()), span),
            TokenKind::Punctuation('(') => {
                let mut inner = self.nested(1200, false)?;
                inner.term.span = self.close(token, ")")?;
                Ok(Parsed { priority: 0, ..inner })
            }
            TokenKind::Punctuation('[') => self.list(token),
            TokenKind::Punctuation('{') if self.ops.dialect == Dialect::Kl1 => self.vector(token),
            TokenKind::Punctuation('{') if self.ops.dialect == Dialect::Logix => self.tuple(token),
            TokenKind::Punctuation('{') => {
                if self.peek().is_some_and(|next| next.is("}")) {
                    return self.empty_brackets("{}", span);
                }
                let inner = self.nested(1200, false)?;
                node(&"{}".into(), vec![inner], 0, self.close(token, "}")?)
            }
            TokenKind::Punctuation(_) => {
                self.at -= 1;
                Err(self.missing_term(span))
            }
        }
    }

    /// In KL1, strings that follow each other are one.
    fn joined_strings(&mut self, first: &Token) -> Parsed {
        let (mut bytes, mut span) = (first.kind.bytes().unwrap_or_default().to_vec(), first.span);
        while let Some((more, next)) = self.peek().and_then(|next| Some((next.kind.bytes()?, next))) {
            bytes.extend(more);
            (span, self.at) = (span.to(next.span), self.at + 1);
        }
        Parsed { term: Term::bytes(bytes, span), priority: 0, depth: 0 }
    }

    /// Whether a prefix operator applies to what follows it, or is an atom. KLIC takes the reading that gets further.
    fn has_operand(&self, op: Op, limit: u16) -> bool {
        let next = self.peek().filter(|next| self.is_kl1() && !matches!(next.kind, TokenKind::Punctuation(_)));
        let Some(next) = next.filter(|next| self.operator(next, Fixity::Infix).is_some()) else {
            return self.starts_term(self.at);
        };
        let operand = self.tokens.get(self.at + 1).map(|token| &token.kind);
        if op.priority > if self.in_arguments { limit.min(999) } else { limit } {
            return self.is_functor(self.at) && op.priority <= 500;
        }
        self.is_functor(self.at)
            || (next.is("-") && matches!(operand, Some(TokenKind::Integer(_) | TokenKind::Float(_))))
            || self.operator(next, Fixity::Prefix).is_some_and(|(_, inner)| inner.priority <= op.right)
            || !self.starts_term(self.at + 1)
    }

    /// A name that is not a functor: a sign, a prefix operator or an atom.
    fn name(&mut self, token: &Token, name: &Name, limit: u16) -> Outcome {
        let is_signed = |next: &&Token| &**name == "-" && (next.touches(token) || self.is_kl1() || self.is_iso());
        if let Some(number) = self.peek().filter(is_signed) {
            let negated = match &number.kind {
                TokenKind::Integer(value) => Some(Kind::Integer(-value)),
                TokenKind::Float(value) => Some(Kind::Float((-value).to_bits())),
                _ => None,
            };
            if let Some(kind) = negated {
                self.at += 1;
                return leaf(kind, token.span.to(number.span));
            }
        }
        match self.ops.get(name, Fixity::Prefix) {
            _ if self.is_iso() => self.iso_name(token, name, limit),
            Some(op) if self.has_operand(op, limit) => {
                let operand = self.nested(op.right.min(limit), self.in_arguments)?;
                let span = token.span.to(operand.term.span);
                let name = logix::prefix_name(name, self.ops.dialect);
                node(&name, vec![operand], op.priority.min(limit), span)
            }
            _ => leaf(Kind::Atom(name.clone()), token.span),
        }
    }

    fn arguments(&mut self) -> Result<Vec<Parsed>, Diagnostic> {
        let mut parts = Vec::with_capacity(4);
        parts.push(self.argument()?);
        while self.eat(",").is_some() {
            parts.push(self.argument()?);
        }
        Ok(parts)
    }

    fn compound(&mut self, name: &Name, start: Span) -> Outcome {
        let open = &self.tokens[self.at];
        self.at += 1;
        if let Some(close) = self.eat(")") {
            return Err(Diagnostic::syntax("empty argument list", open.span.to(close.span), "no arguments here")
                .hint(format!("write `{name}` without brackets")));
        }
        let parts = self.arguments()?;
        node(name, parts, 0, start.to(self.close(open, ")")?))
    }

    fn empty_brackets(&mut self, name: &str, open: Span) -> Outcome {
        let span = open.to(self.tokens[self.at].span);
        let is_functor = self.is_functor(self.at);
        self.at += 1;
        if is_functor { self.compound(&name.into(), span) } else { leaf(Kind::Atom(name.into()), span) }
    }

    fn list(&mut self, open: &Token) -> Outcome {
        if self.peek().is_some_and(|next| next.is("]")) {
            return self.empty_brackets("[]", open.span);
        }
        let items = self.arguments()?;
        let tail = self.eat("|").map(|_| self.argument()).transpose()?;
        let span = self.close(open, "]")?;
        let depth = 1 + items.iter().chain(&tail).map(|part| part.depth).max().unwrap_or(0);
        let tail = tail.map_or_else(|| Term::atom("[]", Span { start: span.end - 1, ..span }), |tail| tail.term);
        Ok(Parsed {
            term: Term::list(items.into_iter().map(|item| item.term).collect(), tail, span),
            priority: 0,
            depth,
        })
    }

    fn vector(&mut self, open: &Token) -> Outcome {
        let elements = if self.peek().is_some_and(|next| next.is("}")) { Vec::new() } else { self.arguments()? };
        let depth = 1 + elements.iter().map(|part| part.depth).max().unwrap_or(0);
        let term = Term::vector(elements.into_iter().map(|part| part.term).collect(), self.close(open, "}")?);
        Ok(Parsed { term, priority: 0, depth })
    }

    /// Takes the closing bracket, and gives the span of the pair.
    fn close(&mut self, open: &Token, bracket: &str) -> Result<Span, Diagnostic> {
        match (self.eat(bracket), self.peek()) {
            (Some(close), _) => Ok(open.span.to(close.span)),
            (None, Some(token)) => Err(self.unexpected(token, Some((open, bracket)))),
            (None, None) => Err(self.unclosed(open, bracket)),
        }
    }

    fn gap(&self) -> Span {
        self.tokens[self.at - 1].span.after()
    }

    fn unclosed(&self, open: &Token, bracket: &str) -> Diagnostic {
        Diagnostic::syntax(format!("missing `{bracket}`"), self.gap(), format!("expected `{bracket}` by here"))
            .label(open.span, "this bracket is still open")
    }

    fn missing_term(&self, found: Span) -> Diagnostic {
        let error = Diagnostic::syntax("missing term", found, "expected a term here");
        match self.at.checked_sub(1).map(|at| &self.tokens[at]) {
            Some(previous) if previous.is(",") => {
                error.label(previous.span, "after this comma").hint("remove the comma, or add a term")
            }
            _ => error,
        }
    }

    /// Explains why a complete term cannot be followed by `token`.
    fn unexpected(&self, token: &Token, open: Option<(&Token, &str)>) -> Diagnostic {
        let previous = &self.tokens[self.at - 1];
        match (&token.kind, open) {
            (TokenKind::Punctuation(')' | ']' | '}' | '|' | ','), Some((open, bracket))) => {
                self.unclosed(open, bracket)
            }
            (TokenKind::Punctuation(mark @ (')' | ']' | '}')), None) => {
                Diagnostic::syntax(format!("unmatched `{mark}`"), token.span, "no bracket is open here")
            }
            (TokenKind::Name(name), _) if self.ops.get(name, Fixity::Infix).is_some() => Diagnostic::syntax(
                format!("operator `{name}` cannot follow here"),
                token.span,
                "its left side binds too loosely",
            )
            .hint("put brackets round one side, or add a missing `,` or `.`"),
            (TokenKind::Punctuation('('), _) if matches!(previous.kind, TokenKind::Name(_)) && !token.starts_line => {
                Diagnostic::syntax("space before `(`", self.gap().to(token.span), "this does not start arguments")
                    .hint("arguments must follow their name directly")
            }
            (TokenKind::Name(name), _) if &**name == "." => {
                Diagnostic::syntax("misplaced `.`", token.span, "not a full stop")
                    .hint("a full stop is followed by a space or a line break")
            }
            (TokenKind::Name(name), _) if !name.starts_with(char::is_alphanumeric) && !self.ops.contains(name) => {
                let error = Diagnostic::syntax(format!("unknown operator `{name}`"), token.span, "not an operator");
                match &**name {
                    "!" | "/=" | "<>" => error.hint("inequality is `=\\=` or `\\==`"),
                    "=>" if self.ops.dialect == Dialect::Prolog => {
                        error.hint(format!("greater or equal is `>=`; {}", Habits::SWI_HINT))
                    }
                    _ if name.starts_with('#') && self.ops.dialect == Dialect::Prolog => {
                        error.hint("constraints need `:- use_module(library(clpfd)).`")
                    }
                    "=>" => error.hint("greater or equal is `>=`"),
                    _ => error.hint(
                        "symbols that touch form one name: separate them with a space, or declare it with `op/3`",
                    ),
                }
            }
            (TokenKind::Integer(_), _)
                if matches!(previous.kind, TokenKind::Integer(_))
                    && token.span.range().len() == 3
                    && self.ops.dialect == Dialect::Prolog =>
            {
                Diagnostic::syntax("space inside a number", self.gap(), "expected `_`, `,` or an operator here")
                    .hint(Habits::SWI_HINT)
            }
            (_, None) if token.starts_line => Diagnostic::syntax("missing full stop", self.gap(), "expected `.` here")
                .label(token.span, "a new clause seems to start here"),
            _ => Diagnostic::syntax("missing comma", self.gap(), "expected `,` or an operator here")
                .hint("goals and arguments are separated by commas"),
        }
    }
}

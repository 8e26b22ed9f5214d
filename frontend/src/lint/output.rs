//! Formats that do not fit their arguments, and terms that are written before they are ready.

use super::uses::{Occurrence, Uses};
use crate::kernel::{Callee, Goal, Predicate, PredicateId, Program, Step};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::format::{Count, Piece, pieces};
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::{Function, Primitive};
use parlog_syntax::{Kind, Name, Term};
use rustc_hash::FxHashSet;

/// A call of `format` that shows its format and its arguments: the term of the one, and the items of the other.
fn written_format(goal: &Goal) -> Option<(&Term, &str, &[Term])> {
    let (format, arguments) = match (goal.callee, &goal.args[..]) {
        (Callee::Primitive(Primitive::FormatText), [format]) => (format, &[][..]),
        (Callee::Primitive(Primitive::Format | Primitive::FormatTo), [.., format, arguments]) => match arguments.kind {
            Kind::Variable(_) => return None,
            Kind::List(..) => (format, arguments.as_list()?),
            _ => (format, arguments.as_list().unwrap_or(std::slice::from_ref(arguments))),
        },
        _ => return None,
    };
    let (Kind::Atom(text) | Kind::String(text)) = &format.kind else { return None };
    Some((format, text, arguments))
}

/// The letter of the directive that takes each argument, with `*` for a count. Or else what is wrong with the format.
fn letters(format: &str) -> Result<Vec<char>, String> {
    let mut letters = Vec::new();
    for piece in pieces(format) {
        let Piece::Directive(count, letter) = piece else { continue };
        letters.extend((count == Count::Argument).then_some('*'));
        match (letter, count) {
            (None, _) => return Err("this format ends in `~`".into()),
            (Some('r' | 'R'), Count::Absent | Count::Given(..2 | 37..)) => {
                return Err("`~r` needs a radix from 2 to 36".into());
            }
            (Some(letter), _) if Piece::takes_argument(letter) => letters.push(letter),
            (Some(letter), _) if Piece::PLAIN.contains(letter) => {}
            (Some(letter), _) => return Err(format!("unknown directive `~{letter}`")),
        }
    }
    Ok(letters)
}

/// The variables that a call of `format` writes as numbers, each with whether an expression will do.
pub(super) fn numeric_arguments(goal: &Goal) -> impl Iterator<Item = (&Term, bool)> {
    let pairs = written_format(goal)
        .into_iter()
        .flat_map(|(_, text, arguments)| letters(text).unwrap_or_default().into_iter().zip(arguments));
    let numeric = pairs.filter(|(letter, argument)| !"wqpias".contains(*letter) && argument.as_variable().is_some());
    numeric.map(|(letter, argument)| (argument, "feg".contains(letter)))
}

pub(super) fn format(goal: &Goal) -> Option<Diagnostic> {
    let (format, text, arguments) = written_format(goal)?;
    let warning = |message: String, span, label: &str| Diagnostic::warning("bad_format", message, span, label);
    let letters = match letters(text) {
        Ok(letters) => letters,
        Err(message) => {
            return Some(
                warning(message, format.span, "in this format").hint("`~w` writes any term, and `~~` a tilde"),
            );
        }
    };
    if letters.len() != arguments.len() {
        let (wanted, given) = (letters.len(), arguments.len());
        let message =
            format!("this format takes {wanted} argument{}, but is given {given}", if wanted == 1 { "" } else { "s" });
        let hint = if text.contains('%') || text.contains("{}") {
            "a directive starts with `~`, as in `~w` or `~d`"
        } else {
            "give each directive one item of the list"
        };
        return Some(
            warning(message, format.span, &format!("takes {wanted}"))
                .label(goal.args[goal.args.len() - 1].span, format!("has {given}"))
                .hint(hint),
        );
    }
    letters.into_iter().zip(arguments).find_map(|(letter, argument)| {
        let is_evaluable =
            argument.as_callable().is_some_and(|(name, args)| Function::named(name, args.len()).is_some());
        let wanted = match (letter, &argument.kind) {
            (_, Kind::Variable(_)) | ('w' | 'q' | 'p' | 'i' | 's', _) | (_, Kind::Integer(_)) => return None,
            ('a', Kind::Compound(..) | Kind::List(..)) => "an atomic term",
            ('f' | 'e' | 'g', _) if !argument.is_number() && !is_evaluable => "a number",
            ('a' | 'f' | 'e' | 'g', _) => return None,
            _ => "an integer",
        };
        let warning = warning(format!("`~{letter}` needs {wanted}"), argument.span, &format!("not {wanted}"));
        Some(
            warning
                .label(format.span, "for this format")
                .hint("`~w` writes any term, and `~2f` a number with two decimals"),
        )
    })
}

/// A variable that a goal writes as it stands, once those in `after` are bound.
#[derive(Clone)]
struct Peek<'a> {
    name: &'a Name,
    span: Span,
    /// The `write` or `format`, which may be in another predicate.
    writer: Span,
    after: Vec<&'a Name>,
}

/// For each predicate: the arguments that it writes as they stand, each with its writer and the arguments that it waits for first.
pub(super) struct Writers(Vec<Vec<(usize, Span, Vec<usize>)>>);

impl Writers {
    pub fn of(program: &Program) -> Writers {
        let mut writers = Writers(vec![Vec::new(); program.predicates.len()]);
        program.until_stable(|id| {
            let before = writers.0[id.0].len();
            if !program[id].is_library() {
                writers.learn(id, &program[id]);
            }
            writers.0[id.0].len() > before
        });
        writers
    }

    fn learn(&mut self, id: PredicateId, predicate: &Predicate) {
        for clause in &predicate.clauses {
            for peek in self.peeks(&clause.body, &mut Vec::new()) {
                let Some(at) = clause.head.iter().position(|arg| arg.as_variable() == Some(peek.name)) else {
                    continue;
                };
                // The clauses before a `;` wait too.
                let is_tested = |at: &usize| {
                    let mut rivals = predicate
                        .clauses
                        .iter()
                        .filter(|other| std::ptr::eq(*other, clause) || other.group < clause.group);
                    clause.head[*at].variables().any(|name| peek.after.contains(&name))
                        || rivals.any(|own| {
                            let mut tested = own.tests.iter().chain(&own.deep_guard).flat_map(Goal::variables);
                            own.head[*at].as_variable().is_none_or(|name| tested.any(|other| other == name))
                        })
                };
                let has_own_waits =
                    peek.after.iter().any(|name| !clause.head.iter().flat_map(Term::variables).any(|own| own == *name));
                if !has_own_waits && self.0[id.0].iter().all(|known| known.0 != at) {
                    self.0[id.0].push((at, peek.writer, (0..clause.head.len()).filter(is_tested).collect()));
                }
            }
        }
    }

    /// `after` has the variables of the goals before a `&`, any of which may have been waited for.
    fn peeks<'a>(&self, steps: &'a [Step], after: &mut Vec<&'a Name>) -> Vec<Peek<'a>> {
        let mut found = Vec::new();
        for step in steps {
            let outer = after.len();
            if let Step::Then(first, _) = step {
                found.extend(self.peeks(first, after));
                let mut earlier = Step::goals(first).into_iter();
                if !earlier.all(|goal| matches!(goal.callee, Callee::Primitive(own) if own.topic() == "Output")) {
                    continue;
                }
                after.extend(
                    Step::goals(first).into_iter().flat_map(|goal| self.parts(goal).1).flat_map(Term::variables),
                );
            }
            let (written, awaited) = self.parts(step.last());
            after.extend(awaited.into_iter().flat_map(Term::variables));
            for (term, writer) in written {
                found.extend(term.occurrences().map(|(name, span)| Peek { name, span, writer, after: after.clone() }));
            }
            after.truncate(outer);
        }
        found
    }

    /// The terms that a goal writes as they stand, and those that it waits for first.
    fn parts<'a>(&self, goal: &'a Goal) -> (Vec<(&'a Term, Span)>, Vec<&'a Term>) {
        let marked: Vec<_> = match (goal.callee, written_format(goal)) {
            (Callee::Predicate(id), _) => {
                let (own, arg) = (&self.0[id.0], |at: &usize| &goal.args[*at]);
                return (
                    own.iter().map(|(at, writer, _)| (arg(at), *writer)).collect(),
                    own.iter().flat_map(|own| &own.2).map(arg).collect(),
                );
            }
            (_, Some((_, text, arguments))) => letters(text)
                .unwrap_or_default()
                .into_iter()
                .map(|letter| "wq".contains(letter))
                .zip(arguments)
                .collect(),
            (Callee::Primitive(own), _) if own.topic() == "Output" => {
                own.modes().chars().map(|mode| mode == '.').zip(&goal.args).collect()
            }
            _ => Vec::new(),
        };
        let terms = |are_written: bool| marked.iter().filter(move |own| own.0 == are_written).map(|own| own.1);
        (terms(true).map(|term| (term, goal.span)).collect(), terms(false).collect())
    }

    pub fn check(&self, uses: &Uses, diagnostics: &mut Vec<Diagnostic>) {
        let mut reported = FxHashSet::default();
        for peek in self.peeks(&uses.clause.body, &mut Vec::new()) {
            let is_waited_for =
                |producer: usize| dependants(uses, producer).iter().any(|name| peek.after.contains(name));
            let reader = uses.all(peek.name).iter().find(|found| found.span == peek.span);
            let Some(producer) = reader.and_then(|reader| late_producer(uses, peek.name, reader.goal, 0)) else {
                continue;
            };
            if peek.name.starts_with('_') || is_waited_for(producer) || !reported.insert(peek.writer) {
                continue;
            }
            let (name, is_here) = (Term::written_name(peek.name), peek.writer.contains(peek.span));
            let message = format!("`{name}` may be written before it has its value");
            let warning = Diagnostic::warning(
                "early_write",
                message,
                if is_here { peek.span } else { peek.writer },
                "written as it stands, with no waiting",
            );
            diagnostics.push(
                warning
                    .label(uses.goals[producer].span, "while this is still running")
                    .hint("`print` and `~p` wait for the whole term; or put `&` between the two goals"),
            );
        }
    }
}

/// The goal that binds a variable beside the `reader`, if it need not have done so when that one starts.
fn late_producer(uses: &Uses, name: &Name, reader: usize, depth: usize) -> Option<usize> {
    const MAX_DEPTH: usize = 4;
    let binds = |found: &&Occurrence| found.effect.binds && found.goal != reader && found.goal >= uses.first_in_body;
    let producer = uses.all(name).iter().find(binds).filter(|_| !uses.is_input(name) && depth < MAX_DEPTH)?.goal;
    let goal = uses.goals[producer];
    if is_ordered(&uses.clause.body, goal, uses.goals[reader]) {
        return None;
    }
    match goal.callee {
        // Primitives start in the order written, so an earlier one is late only if it has to wait. `=` never does.
        Callee::Primitive(own) if producer < reader && own.topic() != "Input and files" => {
            let reader = if own == Primitive::Unify { reader } else { producer };
            goal.variables().filter(|own| *own != name).find_map(|own| late_producer(uses, own, reader, depth + 1))
        }
        _ => Some(producer),
    }
}

/// Whether a `&` stands between two goals.
fn is_ordered(steps: &[Step], one: &Goal, other: &Goal) -> bool {
    steps.iter().any(|step| {
        let Step::Then(first, last) = step else { return false };
        let is_before = |goal: &Goal, later| {
            std::ptr::eq(last, later) && Step::goals(first).into_iter().any(|own| std::ptr::eq(own, goal))
        };
        is_before(one, other) || is_before(other, one) || is_ordered(first, one, other)
    })
}

/// The variables that a goal may bind, and those that other goals may bind with them. Any may tell that the goal is done.
fn dependants<'a>(uses: &Uses<'a>, goal: usize) -> FxHashSet<&'a Name> {
    let (mut found, mut pending, mut seen) = (FxHashSet::default(), vec![goal], FxHashSet::from_iter([goal]));
    while let Some(goal) = pending.pop() {
        for name in uses.goals[goal].variables() {
            if uses.producers(name).any(|own| own.goal == goal) && found.insert(name) {
                pending.extend(uses.all(name).iter().map(|own| own.goal).filter(|&goal| seen.insert(goal)));
            }
        }
    }
    found
}

//! What each clause asks of its inputs: its head and its simple guard tests, as one tree of patterns for each argument.

use super::producers::{Producer, producers};
use super::shapes::{Kinds, Names, Shape};
use crate::kernel::{Callee, Clause, Goal, Mode, Predicate, Program, Step};
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::{Function, Operation, Order, Primitive};
use parlog_syntax::{Kind, Name, Term};
use rustc_hash::FxHashMap;

/// A list pattern is followed for so many items.
const MAX_ITEMS: usize = 32;
/// So many of the clauses before a `;` narrow those after it.
const MAX_EARLIER: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PatternId(u32);

/// What a guard leaves of a variable's values.
#[derive(Clone, Debug)]
pub struct Filter {
    pub kinds: Kinds,
    excluded: Vec<Shape>,
    range: (i64, i64),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub shape: Option<Shape>,
    pub fields: Vec<PatternId>,
    pub filter: Option<Filter>,
    /// The numbers of the variables that get what stands here.
    pub variables: Vec<usize>,
    /// It binds a variable that it meets, as a Concurrent Prolog head does.
    pub unifies: bool,
    pub span: Span,
}

impl Pattern {
    /// Whether it takes anything, and so does not wait.
    pub fn is_open(&self) -> bool {
        self.shape.is_none() && self.filter.is_none()
    }

    /// Whether it may take a bound term of this shape, going by the outside alone.
    pub fn admits(&self, shape: Shape) -> bool {
        let passes = |filter: &Filter| {
            let is_inside = |value: i32| (filter.range.0..=filter.range.1).contains(&value.into());
            filter.kinds.has(shape.kinds())
                && !filter.excluded.contains(&shape)
                && !matches!(shape, Shape::Integer(value) if !is_inside(value))
        };
        self.shape.is_none_or(|own| own.may_be(shape)) && self.filter.as_ref().is_none_or(passes)
    }

    /// The kinds of term that it may take.
    pub fn kinds(&self) -> Kinds {
        let filtered = self.filter.as_ref().map_or(Kinds::ALL, |filter| filter.kinds);
        self.shape.map_or(filtered, Shape::kinds)
    }
}

pub struct Head<'a> {
    /// One for each input, with its position.
    pub inputs: Vec<(usize, PatternId)>,
    /// The number of each of the clause's variables. Those that the inputs give come first.
    pub numbers: FxHashMap<&'a Name, usize>,
    /// How many variables the inputs give. A repeated one has a further number for each repetition.
    pub given: usize,
    pub count: usize,
    pub producers: Vec<Producer<'a>>,
    /// The variables from the inputs that the clause neither gives back nor passes on.
    pub unused: Vec<usize>,
    /// The pairs of variables that must be the same, and whether they are unified to make them so.
    pub repeats: Vec<(usize, usize, bool)>,
    /// The tests that the patterns do not stand for.
    pub tests: Vec<&'a Goal>,
    /// The patterns take exactly the calls that the clause does.
    is_exact: bool,
}

#[derive(Default)]
pub struct Patterns(Vec<Pattern>);

impl std::ops::Index<PatternId> for Patterns {
    type Output = Pattern;

    fn index(&self, id: PatternId) -> &Pattern {
        &self.0[id.0 as usize]
    }
}

impl Patterns {
    pub fn shapes(&self) -> impl Iterator<Item = Shape> {
        self.0.iter().filter_map(|pattern| pattern.shape)
    }

    fn filter(&mut self, id: PatternId) -> &mut Filter {
        let everything = Filter { kinds: Kinds::ALL, excluded: Vec::new(), range: (i64::MIN, i64::MAX) };
        self.0[id.0 as usize].filter.get_or_insert(everything)
    }

    pub fn heads<'a>(&mut self, program: &Program, predicate: &'a Predicate, names: &mut Names) -> Vec<Head<'a>> {
        let head = |clause| {
            let head = self.head(predicate, clause, names);
            Head { producers: producers(program, clause, &head), ..head }
        };
        let heads: Vec<_> = predicate.clauses.iter().map(head).collect();
        for later in (0..heads.len()).rev() {
            let before = predicate.clauses.partition_point(|clause| clause.group < predicate.clauses[later].group);
            for earlier in (0..before).filter(|&earlier| heads[earlier].is_exact).take(MAX_EARLIER) {
                if let Some(at) = self.only_test(heads[earlier].inputs.iter().map(|input| input.1)) {
                    self.narrow(heads[later].inputs[at].1, heads[earlier].inputs[at].1);
                }
            }
        }
        heads
    }

    /// The position of the one pattern that is not open.
    fn only_test(&self, patterns: impl Iterator<Item = PatternId>) -> Option<usize> {
        let mut tests = patterns.enumerate().filter(|(_, id)| !self[*id].is_open());
        tests.next().filter(|_| tests.next().is_none()).map(|(at, _)| at)
    }

    /// Takes from a pattern what an earlier one has taken, if that is all the terms of some shapes.
    fn narrow(&mut self, later: PatternId, earlier: PatternId) {
        let Pattern { shape, fields, filter, .. } = self[earlier].clone();
        match (shape, filter, self[later].shape) {
            (Some(shape), None, None) if fields.iter().all(|&field| self[field].is_open()) => {
                self.filter(later).excluded.push(shape)
            }
            (Some(shape), None, Some(own)) if shape == own => {
                if let Some(at) = self.only_test(fields.iter().copied()) {
                    self.narrow(self[later].fields[at], fields[at]);
                }
            }
            (None, Some(taken), None) if taken.excluded.is_empty() && taken.range == (i64::MIN, i64::MAX) => {
                let filter = self.filter(later);
                filter.kinds = filter.kinds.without(taken.kinds);
            }
            _ => {}
        }
    }

    fn head<'a>(&mut self, predicate: &Predicate, clause: &'a Clause, names: &mut Names) -> Head<'a> {
        let head = Head {
            inputs: Vec::new(),
            numbers: FxHashMap::default(),
            given: 0,
            count: 0,
            producers: Vec::new(),
            unused: Vec::new(),
            repeats: Vec::new(),
            tests: Vec::new(),
            is_exact: clause.deep_guard.is_none(),
        };
        let mut builder = Builder { patterns: self, names, head, places: Vec::new(), slots: None };
        for position in predicate.positions(Mode::Input) {
            let pattern = builder.pattern(&clause.head[position]);
            builder.head.inputs.push((position, pattern));
        }
        for test in &clause.tests {
            if builder.test(test).is_none() {
                builder.head.is_exact = false;
                builder.narrow_by(test);
                builder.head.tests.push(test);
            }
        }
        let mut head = Head { given: builder.places.len(), count: builder.places.len(), ..builder.head };
        for name in clause.head.iter().flat_map(Term::variables).chain(clause.goals().flat_map(Goal::variables)) {
            head.numbers.entry(name).or_insert_with(|| {
                head.count += 1;
                head.count - 1
            });
        }
        let mut is_used = vec![false; head.count];
        let passed = Step::goals(&clause.body).into_iter().flat_map(|goal| &goal.args);
        for name in predicate.positions(Mode::Output).map(|at| &clause.head[at]).chain(passed).flat_map(Term::variables)
        {
            is_used[head.numbers[name]] = true;
        }
        // One that the guard takes apart is used through its parts.
        let is_whole = |number: &usize| builder.patterns[builder.places[*number]].shape.is_none();
        head.unused = (0..head.given).filter(|&number| !is_used[number]).filter(is_whole).collect();
        head
    }
}

struct Builder<'a, 'b> {
    patterns: &'b mut Patterns,
    names: &'b mut Names,
    head: Head<'a>,
    /// For each variable so far, the pattern that gives it.
    places: Vec<PatternId>,
    /// In a head that unifies, the variables that the `'$slot'`s stand for.
    slots: Option<&'a [Term]>,
}

impl<'a> Builder<'a, '_> {
    fn open(&mut self, span: Span) -> PatternId {
        let unifies = self.slots.is_some();
        self.patterns.0.push(Pattern {
            shape: None,
            fields: Vec::new(),
            filter: None,
            variables: Vec::new(),
            unifies,
            span,
        });
        PatternId(self.patterns.0.len() as u32 - 1)
    }

    fn pattern(&mut self, term: &'a Term) -> PatternId {
        let id = self.open(term.span);
        self.graft(id, term);
        id
    }

    fn set(&mut self, id: PatternId, shape: Shape, fields: Vec<PatternId>, span: Span) {
        self.head.is_exact &= shape.is_exact() && self.slots.is_none();
        let pattern = &mut self.patterns.0[id.0 as usize];
        (pattern.shape, pattern.fields, pattern.span, pattern.unifies) =
            (Some(shape), fields, span, self.slots.is_some());
    }

    /// Makes a pattern that has no shape yet match `term` too.
    fn graft(&mut self, mut id: PatternId, term: &'a Term) {
        match (&term.kind, self.slots) {
            (Kind::Compound(name, number), Some(slots)) if &**name == "$slot" => {
                if let Some(variable) = number[0].as_i64().and_then(|at| slots.get(at as usize)) {
                    self.graft(id, variable);
                }
            }
            (Kind::Variable(name), _) => {
                let (number, first) = (self.places.len(), *self.head.numbers.entry(name).or_insert(self.places.len()));
                self.places.push(id);
                self.patterns.0[id.0 as usize].variables.push(number);
                if first != number {
                    self.head.is_exact = false;
                    self.head.repeats.push((first, number, self.slots.is_some()));
                }
            }
            (Kind::List(items, tail), _) if items.len() <= MAX_ITEMS => {
                for (at, item) in items.iter().enumerate() {
                    let fields = vec![self.pattern(item), self.open(tail.span)];
                    let rest = fields[1];
                    self.set(id, Shape::Cons, fields, if at == 0 { term.span } else { item.span });
                    id = rest;
                }
                self.graft(id, tail);
            }
            _ => {
                let shape = if matches!(term.kind, Kind::List(..)) { Shape::Unknown } else { self.names.shape(term) };
                let fields = term.children().map(|field| self.pattern(field)).collect();
                self.set(id, shape, fields, term.span);
            }
        }
    }

    /// The pattern that gives this variable.
    fn place(&self, term: &Term) -> Option<PatternId> {
        self.head.numbers.get(term.as_variable()?).map(|&number| self.places[number])
    }

    fn unshaped(&self, term: &Term) -> Option<PatternId> {
        self.place(term).filter(|&id| self.patterns[id].shape.is_none())
    }

    /// Folds the test into the patterns, if they can say all that matters of it.
    fn test(&mut self, test: &'a Goal) -> Option<()> {
        let Callee::Primitive(primitive) = test.callee else { return None };
        match (primitive, &test.args[..]) {
            (Primitive::Unify | Primitive::Match, [pattern, subject]) => self.graft(self.unshaped(subject)?, pattern),
            (Primitive::Identical, [one, other]) => {
                let (subject, pattern) = if one.as_variable().is_some() { (one, other) } else { (other, one) };
                self.graft(self.unshaped(subject)?, pattern)
            }
            (Primitive::NotIdentical | Primitive::Different, [one, other]) => {
                let (subject, constant) = if one.as_variable().is_some() { (one, other) } else { (other, one) };
                let is_constant = constant.as_atom().is_some() || constant.as_i64().is_some();
                self.exclude(subject, Some(constant).filter(|_| is_constant)?)?
            }
            (Primitive::Is, [result, operation]) => {
                match (Operation::of_term(operation)?, operation.as_callable()?.1) {
                    (Operation::Alike, [subject, other]) if result.as_i64() == Some(0) => {
                        self.exclude(subject, other)?
                    }
                    (Operation::Head, [subjects, patterns]) => self.unifying(result, subjects, patterns)?,
                    (Operation::Commit, _) => {}
                    _ => return None,
                }
            }
            (_, [subject]) => {
                let ((kinds, is_exact), place) = (Kinds::tested_by(primitive)?, self.place(subject)?);
                let filter = self.patterns.filter(place);
                filter.kinds = filter.kinds.and(kinds);
                self.head.is_exact &= is_exact;
            }
            _ => return None,
        }
        Some(())
    }

    fn exclude(&mut self, subject: &Term, other: &Term) -> Option<()> {
        let (place, shape) = (self.place(subject)?, Some(self.names.shape(other)).filter(|shape| shape.is_exact())?);
        self.patterns.filter(place).excluded.push(shape);
        Some(())
    }

    /// The test into which a Concurrent Prolog head or a Logix tell has been lowered.
    fn unifying(&mut self, found: &'a Term, subjects: &'a Term, patterns: &'a Term) -> Option<()> {
        let mut places: Vec<_> = subjects.children().map(|subject| self.unshaped(subject)).collect::<Option<_>>()?;
        let count = places.len();
        places.dedup();
        self.slots = Some(found.as_callable()?.1.get(1..).filter(|_| places.len() == count)?);
        for (place, pattern) in places.into_iter().zip(patterns.children()) {
            self.graft(place, pattern);
        }
        self.slots = None;
        Some(())
    }

    /// Notes what a test that stays apart from the patterns tells of their variables.
    fn narrow_by(&mut self, test: &Goal) {
        let Callee::Primitive(primitive) = test.callee else { return };
        let operation = test.args.get(1).and_then(Operation::of_term);
        if operation == Some(Operation::Class) && test.args[0].as_i64().is_some_and(|class| class > 0) {
            self.limit(test.args[1].children(), Kinds::STRING.or(Kinds::STRUCTURE));
        } else if primitive == Primitive::Is && operation.is_none() {
            self.limit(test.args[1].subterms(), Kinds::NUMBER);
        }
        let Some(accepts) = primitive.accepts() else { return };
        for (side, other, accepts) in [(0, 1, accepts), (1, 0, accepts.reversed())] {
            let side = &test.args[side];
            // `=\=` evaluates only what is written as arithmetic.
            if accepts.is(Order::UNLIKE) && Function::of_term(side).is_none() {
                continue;
            }
            self.limit(side.subterms(), Kinds::NUMBER);
            if let (Some(place), Some(bound)) = (self.place(side), test.args[other].as_i64()) {
                let (range, step) = (&mut self.patterns.filter(place).range, i64::from(!accepts.is(Order::EQUAL)));
                if !accepts.is(Order::LESS) {
                    range.0 = range.0.max(bound.saturating_add(step));
                }
                if !accepts.is(Order::GREATER) {
                    range.1 = range.1.min(bound.saturating_sub(step));
                }
            }
        }
    }

    fn limit<'t>(&mut self, terms: impl Iterator<Item = &'t Term>, kinds: Kinds) {
        for term in terms {
            if let Some(place) = self.place(term) {
                let filter = self.patterns.filter(place);
                filter.kinds = filter.kinds.and(kinds);
            }
        }
    }
}

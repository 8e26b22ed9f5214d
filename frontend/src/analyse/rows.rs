//! A clause's input patterns and flat guard as a row of simple tests.
//!
//! Tests speak of *places*, not of the clause's variables: `a2` is the second argument and `a2_1` its
//! first field. Two clauses that make the same test therefore spell it the same way.

use crate::kernel::{Callee, Clause, Goal, Mode, Predicate};
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::{Operation, Order, Primitive, SMALL_MAX, SMALL_MIN};
use parlog_syntax::{Kind, Name, Term, vector};
use rustc_hash::{FxHashMap, FxHashSet};

/// A ground pattern with more subterms than this is compared with a literal, not taken apart in code.
const INLINE_PATTERN: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Atom(Name),
    Small(i64),
    List,
    Structure(Name, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Arithmetic,
    /// `==` and `\==`.
    Identity,
    /// `@<` and its relatives.
    Standard,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// Gives the places of the fields.
    Shape {
        place: Name,
        shape: Shape,
        fields: Vec<Name>,
    },
    /// The sides are expressions if the comparison is arithmetic, and otherwise places or ground terms.
    Compare {
        how: Comparison,
        sides: [Term; 2],
        accept: Order,
    },
    /// A primitive that tests one term.
    Check {
        place: Name,
        primitive: Primitive,
    },
    /// Gives `place` the value of the expression.
    Evaluate {
        place: Name,
        expression: Term,
    },
    /// Gives `place` the term.
    Build {
        place: Name,
        term: Term,
    },
    Fail,
}

impl Test {
    pub fn needs(&self) -> Vec<&Name> {
        match self {
            Test::Shape { place, .. } | Test::Check { place, .. } => vec![place],
            Test::Compare { sides, .. } => sides.iter().flat_map(Term::variables).collect(),
            Test::Evaluate { expression: term, .. } | Test::Build { term, .. } => term.variables().collect(),
            Test::Fail => Vec::new(),
        }
    }

    pub fn gives(&self) -> &[Name] {
        match self {
            Test::Shape { fields, .. } => fields,
            Test::Evaluate { place, .. } | Test::Build { place, .. } => std::slice::from_ref(place),
            _ => &[],
        }
    }

    /// Whether it needs its places only as numbers.
    pub fn is_numeric(&self) -> bool {
        match self {
            Test::Compare { how, .. } => *how == Comparison::Arithmetic,
            Test::Evaluate { expression, .. } => Operation::of_term(expression).is_none(),
            Test::Check { primitive, .. } => {
                matches!(primitive, Primitive::Data | Primitive::Float | Primitive::Number)
            }
            _ => false,
        }
    }

    /// Whether one look at the data answers both tests.
    pub fn same_subject(&self, other: &Test) -> bool {
        match (self, other) {
            (Test::Shape { place, .. }, Test::Shape { place: other, .. }) => place == other,
            (Test::Compare { how, sides, .. }, Test::Compare { how: other_how, sides: other, .. }) => {
                how == other_how && sides == other
            }
            _ => self == other,
        }
    }
}

#[derive(Debug, Default)]
pub struct Row {
    /// Each test comes after those that give the places it needs.
    pub tests: Vec<Test>,
    /// The place of each variable that the match and the tests bind.
    pub bindings: Vec<(Name, Name)>,
}

pub fn argument_place(position: usize) -> Name {
    format!("a{}", position + 1).into()
}

pub(crate) fn rows(predicate: &Predicate) -> Vec<Row> {
    let mut names = Names::default();
    let row = |clause: &Clause| {
        let mut builder = Builder { names: &mut names, row: Row::default(), places: FxHashMap::default() };
        for position in predicate.positions(Mode::Input) {
            builder.pattern(&clause.head[position], argument_place(position));
        }
        for test in &clause.tests {
            builder.guard(test);
        }
        let mut made = FxHashSet::default();
        builder
            .row
            .tests
            .retain(|test| !matches!(test, Test::Evaluate { .. } | Test::Shape { .. }) || made.insert(test.clone()));
        builder.row
    };
    predicate.clauses.iter().map(row).collect()
}

/// Short names for places that have no short path, the same in every clause.
#[derive(Default)]
struct Names(FxHashMap<(Term, bool), Name>);

impl Names {
    fn of(&mut self, term: Term, evaluated: bool) -> Name {
        let next = self.0.len() + 1;
        self.0.entry((term, evaluated)).or_insert_with(|| format!("p{next}").into()).clone()
    }

    fn field(&mut self, place: &Name, index: usize) -> Name {
        let path: Name = format!("{place}_{}", index + 1).into();
        if path.len() <= 16 { path } else { self.of(at(path), false) }
    }
}

fn at(place: Name) -> Term {
    Term::variable(place, Span::default())
}

struct Builder<'a> {
    names: &'a mut Names,
    row: Row,
    places: FxHashMap<Name, Name>,
}

impl Builder<'_> {
    fn shape(&mut self, place: Name, shape: Shape, arity: usize) -> Vec<Name> {
        let fields: Vec<_> = (0..arity).map(|index| self.names.field(&place, index)).collect();
        self.row.tests.push(Test::Shape { place, shape, fields: fields.clone() });
        fields
    }

    fn pattern(&mut self, pattern: &Term, mut place: Name) {
        match (&pattern.kind, pattern.as_i64()) {
            (Kind::Variable(name), _) => match self.places.get(name) {
                Some(first) => self.compare(Comparison::Identity, [at(first.clone()), at(place)], Order::EQUAL),
                None => {
                    self.places.insert(name.clone(), place.clone());
                    self.row.bindings.push((name.clone(), place));
                }
            },
            (Kind::Atom(name), _) => _ = self.shape(place, Shape::Atom(name.clone()), 0),
            (_, Some(value @ SMALL_MIN..=SMALL_MAX)) => _ = self.shape(place, Shape::Small(value), 0),
            (Kind::Compound(name, arguments), _) if !is_large_literal(pattern) => {
                // A long vector that was made at run time has another form than one that is written.
                if &**name == vector::ROOT && arguments[0].as_i64() != Some(0) {
                    place = self.evaluate(Term::apply("$plain", vec![at(place)], pattern.span));
                }
                let fields = self.shape(place, Shape::Structure(name.clone(), arguments.len()), arguments.len());
                for (argument, field) in arguments.iter().zip(fields) {
                    self.pattern(argument, field);
                }
            }
            (Kind::List(items, tail), _) if !is_large_literal(pattern) => {
                for item in items {
                    let fields = self.shape(place, Shape::List, 2);
                    self.pattern(item, fields[0].clone());
                    place = fields[1].clone();
                }
                self.pattern(tail, place);
            }
            _ => self.compare(Comparison::Identity, [at(place), pattern.clone()], Order::EQUAL),
        }
    }

    /// The place of the value of an expression over places.
    fn evaluate(&mut self, expression: Term) -> Name {
        let place = self.names.of(expression.clone(), true);
        self.row.tests.push(Test::Evaluate { place: place.clone(), expression });
        place
    }

    fn in_places(&self, term: &Term) -> Term {
        term.rewrite(&mut |term| Some(Term::variable(self.places.get(term.as_variable()?)?.clone(), term.span)))
    }

    /// The place of a term whose variables all have one.
    fn place(&mut self, term: &Term) -> Name {
        let term = self.in_places(term);
        term.as_variable().cloned().unwrap_or_else(|| {
            let place = self.names.of(term.clone(), false);
            self.row.tests.push(Test::Build { place: place.clone(), term });
            place
        })
    }

    fn operand(&mut self, term: &Term) -> Term {
        if term.is_ground() { term.clone() } else { at(self.place(term)) }
    }

    /// Puts the sides in a fixed order, so that `X < Y` and `Y =< X` share one comparison.
    fn compare(&mut self, how: Comparison, mut sides: [Term; 2], mut accept: Order) {
        let key = |side: &Term| (side.is_ground(), side.variables().next().cloned());
        if key(&sides[0]) > key(&sides[1]) {
            sides.swap(0, 1);
            accept = accept.reversed();
        }
        self.row.tests.push(Test::Compare { how, sides, accept });
    }

    fn compare_terms(&mut self, how: Comparison, left: &Term, right: &Term, accept: Order) {
        let sides = [self.operand(left), self.operand(right)];
        self.compare(how, sides, accept);
    }

    fn guard(&mut self, goal: &Goal) {
        let Callee::Primitive(primitive) = goal.callee else { unreachable!("a flat guard holds primitives only") };
        match (primitive, &goal.args[..]) {
            (Primitive::Identical, [subject, pattern]) if subject.as_variable().is_some() => {
                let place = self.place(subject);
                self.pattern(pattern, place);
            }
            (Primitive::Identical | Primitive::Match | Primitive::Unify, [pattern, subject]) => {
                let place = self.place(subject);
                self.pattern(pattern, place);
            }
            (Primitive::NotIdentical, [left, right]) => {
                self.compare_terms(Comparison::Identity, left, right, Order::UNLIKE)
            }
            (Primitive::Before, [left, right]) => self.compare_terms(Comparison::Standard, left, right, Order::LESS),
            (Primitive::NotAfter, [left, right]) => {
                self.compare_terms(Comparison::Standard, left, right, Order::AT_MOST)
            }
            (Primitive::After, [left, right]) => self.compare_terms(Comparison::Standard, left, right, Order::GREATER),
            (Primitive::NotBefore, [left, right]) => {
                self.compare_terms(Comparison::Standard, left, right, Order::AT_LEAST)
            }
            (Primitive::Is, [result, expression]) => {
                let place = self.evaluate(self.in_places(expression));
                self.pattern(result, place);
            }
            (_, [left, right]) => {
                let accept = primitive.accepts().expect("the other binary tests are arithmetic");
                self.compare(Comparison::Arithmetic, [self.in_places(left), self.in_places(right)], accept);
            }
            (_, [term]) => {
                let place = self.place(term);
                self.row.tests.push(Test::Check { place, primitive });
            }
            _ => self.row.tests.push(Test::Fail),
        }
    }
}

fn is_large_literal(pattern: &Term) -> bool {
    pattern.subterms().nth(INLINE_PATTERN).is_some() && pattern.is_ground()
}

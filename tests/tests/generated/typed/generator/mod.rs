//! Random typed programs that always end. A predicate calls earlier ones, and itself or its twin on less.
//!
//! The program keeps to its types, so that the compiler can infer them. The queries do not.

mod arithmetic;
mod closures;
mod conditions;
mod goals;
mod helpers;
mod predicates;
mod queries;
mod values;

use super::program::Predicate;
use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Byte,
    Integer,
    Float,
    Mixed,
}

impl Kind {
    /// `Mixed` includes no other, or the compiler would take all that meet in a variable to be mixed.
    fn includes(self, other: Kind) -> bool {
        self == other || (self, other) == (Kind::Integer, Kind::Byte)
    }
}

/// Programs take turns to be mostly about floats, and about everything.
const BLENDS: &[&[Kind]] = &[
    &[Kind::Float, Kind::Float, Kind::Float, Kind::Integer],
    &[Kind::Byte, Kind::Integer, Kind::Integer, Kind::Float, Kind::Float, Kind::Mixed, Kind::Mixed],
];

/// What a closure does with the numbers that it is given.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Test,
    Map,
    Fold,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Type {
    Number(Kind),
    /// A number of times to go round a loop.
    Count,
    List(Kind),
    /// `pt(X, Y)`.
    Point(Kind),
    /// It is never empty.
    Array(Kind),
    Closure(Role, Kind),
}

#[derive(Clone)]
struct Signature {
    name: String,
    /// The kind of number that it mostly works on.
    kind: Kind,
    is_plain: bool,
    inputs: Vec<Type>,
    outputs: Vec<Type>,
    /// For each argument, its index among the inputs followed by the outputs.
    order: Vec<usize>,
}

impl Signature {
    fn arrange(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        let args = [inputs, outputs].concat();
        self.order.iter().map(|&index| args[index].clone()).collect()
    }

    fn goal(&self, inputs: &[String], outputs: &[String]) -> String {
        format!("{}({})", self.name, self.arrange(inputs, outputs).join(", "))
    }
}

pub struct Generator {
    dice: Rng,
    /// The kinds of number that the program draws on.
    kinds: &'static [Kind],
    pub predicates: Vec<Predicate>,
    signatures: Vec<Signature>,
    /// The variables that the clause at hand has a producer for.
    known: Vec<(String, Type)>,
    variables: usize,
    /// The kind of number that the clause at hand mostly works on.
    kind: Kind,
    /// How many conditions, lambdas and branches the goal at hand is inside.
    depth: usize,
    /// The program is finished.
    is_query: bool,
    /// Constants may be of the wrong type.
    is_unruly: bool,
    /// The predicate at hand has one kind of number and nothing late, so that all of it can be optimised.
    is_plain: bool,
    /// The goal at hand is in a lambda that may stay a term, where a condition cannot bind even its own variables.
    may_be_term: bool,
}

impl Generator {
    pub fn new(seed: u64, predicates: usize) -> Generator {
        let mut generator = Generator {
            dice: Rng::with_seed(seed),
            kinds: BLENDS[seed as usize % BLENDS.len()],
            predicates: helpers::originals(),
            signatures: Vec::new(),
            known: Vec::new(),
            variables: 0,
            kind: Kind::Float,
            depth: 0,
            is_query: false,
            is_unruly: false,
            is_plain: false,
            may_be_term: false,
        };
        (0..predicates).for_each(|number| generator.predicate(number));
        generator.entry_points();
        generator.is_query = true;
        generator
    }

    fn chance(&mut self, one_in: u32) -> bool {
        self.dice.u32(..one_in) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.dice.usize(..items.len())].clone()
    }

    fn any_kind(&mut self) -> Kind {
        self.dice.choice(self.kinds).copied().unwrap()
    }

    fn usual_kind(&mut self) -> Kind {
        if !self.is_plain && self.chance(5) { self.any_kind() } else { self.kind }
    }

    /// One of the earlier predicates that suit. The plain ones keep to themselves, so that their types stay sharp.
    fn callee(&mut self, suits: impl Fn(&Signature) -> bool) -> Option<Signature> {
        self.dice
            .choice(
                self.signatures
                    .iter()
                    .filter(|callee| suits(callee) && (self.is_query || callee.is_plain == self.is_plain))
                    .collect::<Vec<_>>(),
            )
            .cloned()
    }

    /// A new variable that no other goal will pick.
    fn name(&mut self) -> String {
        self.variables += 1;
        format!("V{}", self.variables)
    }

    fn fresh(&mut self, of: Type) -> String {
        let name = self.name();
        self.known.push((name.clone(), of));
        name
    }

    /// What is made inside is known only there.
    fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.known.clone();
        self.depth += 1;
        let made = make(self);
        self.depth -= 1;
        self.known = known;
        made
    }

    /// Tries until what is made needs no goals before it.
    fn unaided(&mut self, make: impl Fn(&mut Self, &mut Vec<String>) -> String) -> String {
        loop {
            let mut goals = Vec::new();
            let made = self.scoped(|this| make(this, &mut goals));
            if goals.is_empty() {
                return made;
            }
        }
    }

    /// Joins goals that come producers first. Now and then it puts the consumers first, or makes them wait.
    fn conjunction(&mut self, goals: &[String]) -> String {
        if goals.len() < 2 || self.is_plain || !self.chance(3) {
            return if goals.is_empty() { "true".into() } else { goals.join(", ") };
        }
        let (first, second) = goals.split_at(self.dice.usize(1..goals.len()));
        let (first, second) = (self.conjunction(first), self.conjunction(second));
        if self.chance(3) { format!("(({first}) & ({second}))") } else { format!("(({second}) and ({first}))") }
    }
}

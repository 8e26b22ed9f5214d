//! Random well-moded programs that always end, and give one answer under any schedule.
//!
//! A predicate calls earlier ones, and itself on a part of its first argument. Clauses that overlap give the same result,
//! and what a merge makes is sorted before anything else reads it.

use fastrand::Rng;

#[derive(Clone)]
pub struct Clause {
    pub head: String,
    pub guard: String,
    pub body: String,
    /// How many of its arguments are. They come first.
    pub inputs: usize,
    /// A `;` stands before it.
    pub is_fallback: bool,
    /// Its guard calls no predicate.
    pub is_flat: bool,
}

impl Clause {
    pub fn name(&self) -> &str {
        self.head.split('(').next().unwrap()
    }
}

/// The count of inputs, the head, the guard and the body.
const PRELUDE: &[(usize, &str, &str, &str)] = &[
    (2, "mix([], Ys, Ys)", "true", "true"),
    (2, "mix(Xs, [], Xs)", "true", "true"),
    (2, "mix([X|Xs], Ys, [X|Zs])", "true", "mix(Xs, Ys, Zs)"),
    (2, "mix(Xs, [Y|Ys], [Y|Zs])", "true", "mix(Xs, Ys, Zs)"),
    (1, "order([], [])", "true", "true"),
    (1, "order([X|Xs], Zs)", "true", "order(Xs, Ys), place(X, Ys, Zs)"),
    (2, "place(X, [], [X])", "X >= 0", "true"),
    (2, "place(X, [Y|Ys], [X,Y|Ys])", "Y >= X", "true"),
    (2, "place(X, [Y|Ys], [Y|Zs])", "X >= Y", "place(X, Ys, Zs)"),
    (1, "relay([], [])", "true", "true"),
    (1, "relay([X|Xs], [Y|Ys])", "true", "Y is X+0 & relay(Xs, Ys)"),
    (1, "ask([], [], [])", "true", "true"),
    (1, "ask([X|Xs], [add(X, R)|Ms], [R|Rs])", "true", "ask(Xs, Ms, Rs)"),
    (2, "serve([], N, N)", "true", "true"),
    (2, "serve([add(X, R)|Ms], N, Z)", "true", "R is (N+X) mod 13, serve(Ms, R, Z)"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Int,
    List,
    Tree,
}

use Type::{Int, List, Tree};

#[derive(Clone)]
struct Signature {
    name: String,
    inputs: Vec<Type>,
    outputs: Vec<Type>,
}

pub struct Generator {
    dice: Rng,
    signatures: Vec<Signature>,
    pub clauses: Vec<Clause>,
    /// The variables that the clause at hand has a producer for.
    known: Vec<(String, Type)>,
    variables: usize,
}

impl Generator {
    pub fn new(seed: u64, predicates: usize) -> Generator {
        let clause = |&(inputs, head, guard, body): &(usize, &str, &str, &str)| Clause {
            head: head.into(),
            guard: guard.into(),
            body: body.into(),
            inputs,
            is_fallback: false,
            is_flat: true,
        };
        let clauses = PRELUDE.iter().map(clause).collect();
        let mut generator =
            Generator { dice: Rng::with_seed(seed), signatures: Vec::new(), clauses, known: Vec::new(), variables: 0 };
        (0..predicates).for_each(|number| generator.predicate(number));
        generator
    }

    pub fn source(&self) -> String {
        let mut text = String::new();
        for clauses in self.clauses.chunk_by(|one, other| one.name() == other.name()) {
            let arity = crate::read(&clauses[0].head).children().count();
            let modes: Vec<_> = (0..arity).map(|at| if at < clauses[0].inputs { "?" } else { "^" }).collect();
            text += &format!("mode {}({})", clauses[0].name(), modes.join(", "));
            for Clause { head, guard, body, is_fallback, .. } in clauses {
                text += &format!("{}\n{head} <- {guard} : {body}", if *is_fallback { " ;" } else { " ." });
            }
            text += " .\n\n";
        }
        text + "main.\n"
    }

    /// Some of its lists come late, and a few never end.
    pub fn query(&mut self) -> String {
        let (callee, mut feeders) = (self.pick(&self.signatures.clone()), String::new());
        let mut args = Vec::new();
        for (at, &kind) in callee.inputs.iter().enumerate() {
            let mut value = self.constant(kind, 3);
            if kind == List && self.dice.bool() {
                if value != "[]" && self.chance(8) {
                    value = value.replace(']', "|_]");
                }
                feeders += &format!(", relay({value}, _In{at})");
                value = format!("_In{at}");
            }
            args.push(value);
        }
        args.extend((0..callee.outputs.len()).map(|at| format!("Out{at}")));
        format!("{}({}){feeders}", callee.name, args.join(", "))
    }

    fn chance(&mut self, one_in: u32) -> bool {
        self.dice.u32(..one_in) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.dice.usize(..items.len())].clone()
    }

    fn types(&mut self, count: std::ops::Range<usize>) -> Vec<Type> {
        (0..self.dice.usize(count)).map(|_| self.pick(&[Int, Int, List, List, List, Tree])).collect()
    }

    fn constant(&mut self, kind: Type, depth: usize) -> String {
        match kind {
            Int => self.dice.u8(..7).to_string(),
            List => format!(
                "[{}]",
                (0..self.dice.usize(..=2 * depth)).map(|_| self.constant(Int, 0)).collect::<Vec<_>>().join(",")
            ),
            Tree if depth == 0 || self.chance(3) => "leaf".into(),
            Tree => format!(
                "node({}, {}, {})",
                self.constant(Tree, depth - 1),
                self.constant(Int, 0),
                self.constant(Tree, depth - 1)
            ),
        }
    }

    fn fresh(&mut self, kind: Type) -> String {
        self.variables += 1;
        self.known.push_mut((format!("V{}", self.variables), kind)).0.clone()
    }

    /// Mostly a late variable, so that what is computed is used.
    fn term(&mut self, kind: Type) -> String {
        let known: Vec<_> =
            self.known.iter().rev().filter(|known| known.1 == kind).take(3).map(|known| known.0.clone()).collect();
        match kind {
            List if self.chance(3) => format!("[{}|{}]", self.term(Int), self.term(List)),
            Tree if self.chance(4) => format!("node({}, {}, {})", self.term(Tree), self.term(Int), self.term(Tree)),
            _ if known.is_empty() || self.chance(12) => self.constant(kind, 1),
            _ => self.pick(&known),
        }
    }

    /// A test, and its opposite.
    fn comparison(&mut self) -> [String; 2] {
        let (left, right) = (self.term(Int), format!("({}+{}) mod 5", self.term(Int), self.dice.u8(..3)));
        self.pick(&[["<", ">="], [">=", "<"], ["=:=", "=\\="]]).map(|operator| format!("{left} {operator} {right}"))
    }

    fn call(&mut self, callee: &Signature, first: Option<&str>) -> String {
        let mut args: Vec<_> = callee.inputs.iter().map(|&kind| self.term(kind)).collect();
        first.into_iter().for_each(|first| args[0] = first.into());
        args.extend(callee.outputs.iter().map(|&kind| self.fresh(kind)));
        format!("{}({})", callee.name, args.join(", "))
    }

    /// A call and a test of what it gave, so that it fails about half the time.
    fn deep_test(&mut self) -> String {
        let callee = self.pick(&self.signatures.clone());
        format!("{}{}{}", self.call(&callee, None), self.pick(&[", ", ", ", " & "]), self.comparison()[0])
    }

    /// What the goal makes is known only inside it.
    fn scoped(&mut self, goal: impl FnOnce(&mut Self) -> String) -> String {
        let (known, goal) = (self.known.len(), goal(self));
        self.known.truncate(known);
        goal
    }

    fn goals(&mut self) -> Vec<String> {
        let (number, lists) = (self.term(Int), [self.term(List), self.term(List)]);
        let inner = format!("Inner{}", self.variables);
        match self.dice.u8(..if self.signatures.is_empty() { 14 } else { 30 }) {
            0..5 => {
                let expression = format!("({number} {} {}) mod 11", self.pick(&["+", "-", "*"]), self.term(Int));
                vec![format!("{} is {expression}", self.fresh(Int))]
            }
            5..7 => vec![format!("{1} = {0}", lists[0], self.fresh(List))],
            7..10 => vec![
                format!("mix({}, {}, {inner})", lists[0], lists[1]),
                format!("order({inner}, {})", self.fresh(List)),
            ],
            10..12 => vec![format!(
                "ask({}, {inner}, {1}), serve({inner}, {number}, {2})",
                lists[0],
                self.fresh(List),
                self.fresh(Int)
            )],
            12 => vec![format!("relay({}, {})", lists[0], self.fresh(List))],
            13 => vec![format!("{number} =\\= {}", self.dice.u8(5..11))],
            14..18 => {
                let condition =
                    if self.dice.bool() { self.comparison()[0].clone() } else { self.scoped(Self::deep_test) };
                vec![format!("(({condition}) -> {2} = {0} ; {2} = {1})", lists[0], lists[1], self.fresh(List))]
            }
            _ => {
                let callee = self.pick(&self.signatures.clone());
                vec![self.call(&callee, None)]
            }
        }
    }

    /// The head's outputs and the body. `parts` are what it may recurse on.
    fn body(&mut self, own: &Signature, parts: &[String]) -> (Vec<String>, String) {
        let mut goals = Vec::new();
        for part in parts.iter().map(Some).chain([None]) {
            for _ in 0..self.dice.u8(..2) {
                goals.extend(self.goals());
            }
            goals.extend(part.map(|part| self.call(own, Some(part))));
        }
        let mut outputs: Vec<_> = own.outputs.iter().map(|&kind| self.term(kind)).collect();
        for (at, output) in outputs.iter_mut().enumerate() {
            if self.chance(3) {
                goals.push(format!("Out{at} = {output}"));
                *output = format!("Out{at}");
            }
        }
        // A producer is in no later stage than its consumers, and inside a stage any order will do.
        let mut stages = vec![Vec::new()];
        for goal in goals {
            stages.last_mut().unwrap().push(goal);
            stages.extend(self.chance(5).then(Vec::new));
        }
        stages.iter_mut().for_each(|stage| self.dice.shuffle(stage));
        let stages: Vec<_> =
            stages.iter().map(|stage| if stage.is_empty() { "true".into() } else { stage.join(", ") }).collect();
        (outputs, stages.join(" & "))
    }

    fn predicate(&mut self, number: usize) {
        let own = Signature { name: format!("p{number}"), inputs: self.types(1..4), outputs: self.types(1..3) };
        self.case(&own, false);
        self.case(&own, true);
        self.signatures.push(own);
    }

    /// The clauses for an empty first argument, or for one with parts.
    fn case(&mut self, own: &Signature, has_parts: bool) {
        self.known.clear();
        let others: Vec<_> = own.inputs[1..].iter().map(|&kind| self.fresh(kind)).collect();
        let (first, test, mut parts) = match (own.inputs[0], has_parts) {
            (Int, false) => ("0".into(), String::new(), Vec::new()),
            (List, false) => ("[]".into(), String::new(), Vec::new()),
            (Tree, false) => ("leaf".into(), String::new(), Vec::new()),
            (Int, true) => {
                let number = self.fresh(Int);
                (number.clone(), format!("{number} >= 1, Less is {number}-1, "), vec!["Less".into()])
            }
            (List, true) => {
                let (head, tail) = (self.fresh(Int), self.fresh(List));
                (format!("[{head}|{tail}]"), String::new(), vec![tail])
            }
            (Tree, true) => {
                let [left, value, right] = [Tree, Int, Tree].map(|kind| self.fresh(kind));
                (format!("node({left}, {value}, {right})"), String::new(), vec![left, right])
            }
        };
        parts.retain(|_| !self.chance(8));
        let (known, [holds, opposite]) = (self.known.len(), self.comparison());
        let (guards, is_flat, falls_back) = match self.dice.u8(..if self.signatures.is_empty() { 6 } else { 10 }) {
            0..3 => (vec!["true".into()], true, false),
            3..5 => (vec![holds, opposite], true, false),
            5 => (vec![holds, "true".into()], true, true),
            6..8 => (vec![self.deep_test(), "true".into()], false, true),
            _ => {
                let test = self.deep_test();
                (vec![test.clone(), format!("not(({test}))")], false, false)
            }
        };
        // Without its second clause, a call may fail.
        let kept = if self.chance(4) { 1 } else { 2 };
        for (index, guard) in guards.iter().take(kept).enumerate() {
            let (outputs, body) = self.body(own, &parts);
            self.known.truncate(known);
            let head = format!("{}({})", own.name, [&[first.clone()][..], &others, &outputs].concat().join(", "));
            let guard = format!("{test}({guard})");
            let (inputs, is_fallback) = (own.inputs.len(), falls_back && index > 0);
            self.clauses.push(Clause { head, guard, body, inputs, is_fallback, is_flat });
        }
    }
}

//! Types as the nodes of a graph. Two that must be the same are joined, and the result has all that either had.

use super::Kinds;
use parlog_syntax::source::Span;
use parlog_syntax::{Name, Term};
use std::collections::BTreeMap;

/// A type with more constants and structures than this is taken for any term.
const MAX_CASES: usize = 64;
/// How many cases are shown, and to what depth.
const SHOWN_CASES: usize = 6;
const SHOWN_DEPTH: usize = 4;

/// The names of the cases that stand for a list and an array, which no program can write. Each has the items' type.
pub const LIST: &str = "\0list";
pub const ARRAY: &str = "\0array";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type(usize);

#[derive(Default)]
struct Node {
    /// The node that has taken its place.
    joined: Option<Type>,
    numbers: Kinds,
    has_strings: bool,
    is_any: bool,
    /// Each atom and structure, with the types of its arguments.
    cases: BTreeMap<(Name, usize), Vec<Type>>,
}

#[derive(Default)]
pub struct Graph(Vec<Node>);

impl Graph {
    /// A type of which nothing is known yet.
    pub fn fresh(&mut self) -> Type {
        self.0.push(Node::default());
        Type(self.0.len() - 1)
    }

    fn root(&mut self, mut of: Type) -> Type {
        while let Some(parent) = self.0[of.0].joined {
            self.0[of.0].joined = self.0[parent.0].joined.or(Some(parent));
            of = parent;
        }
        of
    }

    fn node(&mut self, of: Type) -> &mut Node {
        let root = self.root(of);
        &mut self.0[root.0]
    }

    pub fn numbers(&mut self, of: Type) -> Kinds {
        self.node(of).numbers
    }

    /// Tells whether that was news.
    pub fn add_numbers(&mut self, to: Type, kinds: Kinds) -> bool {
        let numbers = &mut self.node(to).numbers;
        std::mem::replace(numbers, *numbers | kinds) != *numbers
    }

    pub fn add_strings(&mut self, to: Type) {
        self.node(to).has_strings = true;
    }

    pub fn add_any(&mut self, to: Type) {
        self.node(to).is_any = true;
    }

    /// Adds an atom or a structure, and gives the types of its arguments.
    pub fn case(&mut self, of: Type, name: &str, arity: usize) -> Vec<Type> {
        let key = (name.into(), arity);
        if let Some(args) = self.node(of).cases.get(&key) {
            return args.clone();
        }
        let args: Vec<_> = (0..arity).map(|_| self.fresh()).collect();
        match self.node(of) {
            node if node.cases.len() < MAX_CASES => _ = node.cases.insert(key, args.clone()),
            node => node.is_any = true,
        }
        args
    }

    pub fn cases(&mut self, of: Type) -> Vec<(Name, Vec<Type>)> {
        self.node(of).cases.iter().map(|(key, args)| (key.0.clone(), args.clone())).collect()
    }

    pub fn is_only_float(&mut self, of: Type) -> bool {
        let node = self.node(of);
        node.numbers == Kinds::FLOAT && !node.has_strings && !node.is_any && node.cases.is_empty()
    }

    pub fn join(&mut self, one: Type, other: Type) {
        let mut pending = vec![(one, other)];
        while let Some((one, other)) = pending.pop() {
            let (one, other) = (self.root(one), self.root(other));
            if one == other {
                continue;
            }
            let (kept, gone) = if one.0 < other.0 { (one, other) } else { (other, one) };
            let gone = std::mem::replace(&mut self.0[gone.0], Node { joined: Some(kept), ..Node::default() });
            let kept = &mut self.0[kept.0];
            kept.numbers = kept.numbers | gone.numbers;
            kept.has_strings |= gone.has_strings;
            kept.is_any |= gone.is_any;
            for (key, args) in gone.cases {
                match kept.cases.get(&key) {
                    Some(own) => pending.extend(own.iter().copied().zip(args)),
                    None if kept.cases.len() < MAX_CASES => _ = kept.cases.insert(key, args),
                    None => kept.is_any = true,
                }
            }
        }
    }

    /// The type in words. Where it holds itself, or is very deep, it has `...`.
    pub fn text(&mut self, of: Type) -> String {
        self.text_within(of, &mut Vec::new())
    }

    fn text_within(&mut self, of: Type, outer: &mut Vec<Type>) -> String {
        let root = self.root(of);
        if outer.contains(&root) || outer.len() == SHOWN_DEPTH {
            return "...".into();
        }
        let Node { numbers, has_strings, is_any, .. } = self.0[root.0];
        let number = match numbers {
            Kinds::NONE => None,
            Kinds::INTEGER => Some("integer"),
            Kinds::FLOAT => Some("float"),
            _ => Some("number"),
        };
        let mut words: Vec<_> = number.into_iter().chain(has_strings.then_some("string")).map(String::from).collect();
        outer.push(root);
        let cases = self.cases(root);
        for (name, args) in cases.iter().take(SHOWN_CASES) {
            let args: Vec<_> = args.iter().map(|&arg| self.text_within(arg, outer)).collect();
            let name =
                name.strip_prefix('\0').map_or_else(|| Term::atom(name, Span::default()).to_string(), String::from);
            words.push(if args.is_empty() { name } else { format!("{name}({})", args.join(", ")) });
        }
        outer.pop();
        words.extend((cases.len() > SHOWN_CASES).then(|| "...".into()));
        if is_any || words.is_empty() { "any".into() } else { words.join(" | ") }
    }
}

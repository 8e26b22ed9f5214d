//! The decision tree, as nested `if`s and `match`es. A path that finds no clause falls out at the end.

use crate::guard::Resolved;
use crate::predicate::Function;
use crate::tokens::{Uses, not};
use parlog_frontend::analyse::{Arm, Node, Row, Shape, Test};
use parlog_syntax::Name;
use proc_macro2::TokenStream;
use quote::quote;

/// How many clauses are asked for the name of a place.
const CONSULTED: usize = 8;

impl<'a> Function<'a> {
    /// The rows of the first few clauses below `nodes` that can succeed, which one with `fail` in its guard cannot.
    fn viable(&self, nodes: &[Node]) -> Vec<&'a Row> {
        let (mut rows, mut pending) = (Vec::new(), vec![nodes.iter()]);
        while rows.len() < CONSULTED
            && let Some(siblings) = pending.last_mut()
        {
            match siblings.next() {
                Some(Node::Branch(arms)) => pending.extend(arms.iter().rev().map(|arm| arm.then.iter())),
                Some(Node::Clause(clause, _)) => {
                    rows.extend(
                        Some(&self.plan.selection.rows[*clause]).filter(|row| !row.tests.contains(&Test::Fail)),
                    );
                }
                None => _ = pending.pop(),
            }
        }
        rows
    }

    /// Whether the node's code never falls out, so that nothing after it could run.
    pub fn always_commits(&self, node: &Node) -> bool {
        let always_holds = |test: &Test| matches!(test, Test::Build { .. });
        match node {
            Node::Branch(arms) => {
                always_holds(&arms[0].test) && arms[0].then.iter().any(|node| self.always_commits(node))
            }
            Node::Clause(clause, tests) => {
                tests.iter().all(always_holds)
                    && self.predicate.clauses[*clause].deep_guard.is_none()
                    && !self.is_contested(*clause)
            }
        }
    }

    pub fn nodes(&mut self, nodes: &[Node], mut resolved: Resolved) -> TokenStream {
        let mut code = TokenStream::new();
        for node in nodes {
            if self.viable(std::slice::from_ref(node)).is_empty() {
                continue;
            }
            let scope = self.places.enter();
            code.extend(match node {
                Node::Branch(arms) => self.branch(arms, &mut resolved),
                Node::Clause(clause, tests) if tests.is_empty() => self.commit(*clause),
                Node::Clause(clause, tests) => self.straight(*clause, tests, resolved.clone()),
            });
            self.places.leave(scope);
            if self.always_commits(node) {
                break;
            }
        }
        code
    }

    /// A clause that makes its last tests one after another, in a block that a failed test leaves.
    fn straight(&mut self, clause: usize, tests: &[Test], mut resolved: Resolved) -> TokenStream {
        let rows = [&self.plan.selection.rows[clause]];
        let mut steps = Vec::new();
        for test in tests {
            let look = self.look(test, &rows, &mut resolved);
            steps.push((test, look, self.places.declare(test, &rows)));
        }
        let was_in_block = std::mem::replace(&mut self.is_in_block, true);
        let mut parts = vec![self.commit(clause)];
        self.is_in_block = was_in_block;
        let mut uses = Uses::of(&parts[0]);
        for (test, look, variables) in steps.into_iter().rev() {
            let part = match (test, &variables[..]) {
                (Test::Build { .. }, _) => look,
                (Test::Evaluate { .. }, [Some(variable)]) => {
                    let pattern = uses.pattern(variable);
                    quote! { #look let Some(#pattern) = computed else { break 'clause }; }
                }
                _ => {
                    let (fails, fields) = (not(self.holds(test)), self.fields(test, &variables, &uses));
                    quote! { #look if #fails { break 'clause; } #fields }
                }
            };
            uses.add(&part);
            parts.push(part);
        }
        let label = uses.has_label("clause").then(|| quote! { 'clause: });
        parts.reverse();
        quote! { #label { #(#parts)* } }
    }

    fn branch(&mut self, arms: &[Arm], resolved: &mut Resolved) -> TokenStream {
        let arms: Vec<_> = arms.iter().filter(|arm| !self.viable(&arm.then).is_empty()).collect();
        let look = self.look(&arms[0].test, &self.viable(&arms[0].then), resolved);
        let mut cases = Vec::new();
        for arm in &arms {
            let scope = self.places.enter();
            let variables = self.places.declare(&arm.test, &self.viable(&arm.then));
            let then = self.nodes(&arm.then, resolved.clone());
            self.places.leave(scope);
            let uses = if variables.is_empty() { Uses::default() } else { Uses::of(&then) };
            cases.push(match (&arm.test, &variables[..]) {
                (Test::Build { .. }, _) => then,
                (Test::Evaluate { .. }, [Some(variable)]) => {
                    let pattern = uses.pattern(variable);
                    quote! { if let Some(#pattern) = computed { #then } }
                }
                (Test::Shape { .. }, _) => {
                    let fields = self.fields(&arm.test, &variables, &uses);
                    quote! { { #fields #then } }
                }
                (test, _) => {
                    let holds = self.holds(test);
                    quote! { if #holds { #then } }
                }
            });
        }
        match &arms[0].test {
            Test::Shape { place, .. } => {
                let switch = self.switch(place, &arms, &cases);
                quote! { #look #switch }
            }
            _ => quote! { #look #(#cases)* },
        }
    }

    /// Picks among `blocks` by the shape of a place. Lists come first, since a loop over one is the commonest case.
    fn switch(&mut self, place: &Name, arms: &[&Arm], blocks: &[TokenStream]) -> TokenStream {
        let subject = self.places.value(place);
        let (mut lists, mut constants, mut structures) = (Vec::new(), Vec::new(), Vec::new());
        for (arm, block) in arms.iter().zip(blocks) {
            let Test::Shape { shape, .. } = &arm.test else { unreachable!("a switch is on shapes") };
            let kind = match shape {
                Shape::List => &mut lists,
                Shape::Structure(..) => &mut structures,
                _ => &mut constants,
            };
            kind.push((&arm.test, shape, block));
        }
        // Each kind of shape is the `else` of the one before, so the code grows from its end.
        let (mut code, mut starts_with_if) = (None::<TokenStream>, false);
        let kinds = [(quote! { #subject.functor() }, structures), (subject.clone(), constants), (subject, lists)];
        for (subject, cases) in kinds.into_iter().filter(|(_, cases)| !cases.is_empty()) {
            code = Some(if let [(test, _, block)] = cases[..] {
                let holds = self.holds(test);
                let otherwise = code.map(|rest| {
                    if starts_with_if {
                        quote! { else #rest }
                    } else {
                        quote! { else { #rest } }
                    }
                });
                quote! { if #holds #block #otherwise }
            } else {
                let patterns: Vec<_> = cases.iter().map(|(_, shape, _)| self.pattern(shape)).collect();
                let (blocks, otherwise) = (cases.iter().map(|case| case.2), code.unwrap_or(quote! { () }));
                quote! { match #subject { #(#patterns => #blocks)* _ => #otherwise } }
            });
            starts_with_if = cases.len() == 1;
        }
        code.unwrap_or_default()
    }
}

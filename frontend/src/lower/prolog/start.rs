//! What a program runs by itself.
//!
//! A query runs in place of the program's start, but needs the facts that its directives assert. So a directive that
//! cannot reach `main`, input, output or `halt` counts as setting the program up.

use crate::kernel::prolog::{Directive, USER};
use crate::read::prolog::Written;
use parlog_syntax::{Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// The goals whose effects a user would see.
const VISIBLE: &str = "main halt write writeq writeln write_term write_canonical print format nl tab put_char put_code \
    put_byte listing portray_clause time read read_term get_char get_code get_byte peek_char peek_code peek_byte \
    read_line_to_string read_string put get get0 writef ansi_format";

fn names(term: &Term) -> impl Iterator<Item = &str> {
    term.subterms().filter_map(|part| Some(part.as_callable()?.0))
}

impl Written {
    /// The names that may lead to one of [`VISIBLE`]. Any name in a body may be called.
    fn visible_names(&self) -> FxHashSet<&str> {
        let mut users: FxHashMap<&str, FxHashSet<&Name>> = FxHashMap::default();
        for (procedure, clauses) in self
            .program
            .procedures
            .iter()
            .zip(&self.clauses)
            .filter(|(procedure, _)| !self.program.is_library(procedure.module))
        {
            for name in clauses.iter().flat_map(|clause| names(&clause.body)) {
                users.entry(name).or_default().insert(&procedure.name);
            }
        }
        let mut pending: Vec<_> = VISIBLE.split_whitespace().collect();
        let mut visible: FxHashSet<_> = pending.iter().copied().collect();
        while let Some(name) = pending.pop() {
            pending
                .extend(users.get(name).into_iter().flatten().map(|user| &***user).filter(|user| visible.insert(user)));
        }
        visible
    }

    pub(super) fn plan_start(&mut self) {
        let visible = if self.directives.is_empty() { FxHashSet::default() } else { self.visible_names() };
        let directive = |module: usize, goal: &Term| Directive {
            goal: Term::apply(
                ":",
                vec![Term::atom(&self.program.modules[module].name, goal.span), goal.clone()],
                goal.span,
            ),
            is_set_up: !names(goal).any(|name| visible.contains(name)),
        };
        let directives: Vec<_> = self.directives.iter().map(|(module, goal)| directive(*module, goal)).collect();
        let starts = [USER].into_iter().chain(self.program.first_module).flat_map(|module| [(module, 1), (module, 0)]);
        let mut mains = starts.filter_map(|(module, arity)| {
            let span = self.program[*self.program.modules[module].names.get(&("main".into(), arity))?].span;
            Some(directive(module, &Term::apply("main", vec![Term::variable("Arguments".into(), span); arity], span)))
        });
        self.program.main = mains.next().filter(|_| directives.iter().all(|directive| directive.is_set_up));
        self.program.directives = directives;
    }
}

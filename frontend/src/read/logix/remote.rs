//! `Module # Goal`. The module is a file in the caller's folder, or else in one of the folders round that.

use crate::input::Text;
use crate::read::Reader;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::translate::{out_of_scope, stand_in};
use parlog_syntax::{Dialect, Term};

/// How many folders outwards a module is looked for.
const SCOPES: usize = 6;

/// The services that no file of a program's own provides.
const SERVICES: &[&str] = &[
    "array",
    "block",
    "compile",
    "computation",
    "computation_utils",
    "debug",
    "file",
    "get_source",
    "goal_compiler",
    "hierarchy",
    "link",
    "lint",
    "math",
    "parse",
    "processor",
    "profile",
    "screen",
    "shell",
    "sio",
    "stream",
    "system",
    "system_dictionary",
    "terminal",
    "timer",
    "trap",
    "utils",
    "widgets",
];

/// What any module answers, as a service of that system.
const MESSAGES: &[&str] = &["attributes", "clause", "open_context", "path", "service_id"];

impl Reader<'_> {
    /// The file that a path of names leads to, from the file in which they stand.
    pub(super) fn find_source(&mut self, path: &[&Term]) -> Option<Text> {
        let from = &self.sources.file(path.first()?.span.file).name;
        let names = path.iter().map(|name| name.as_atom().map(|name| if &**name == "super" { ".." } else { name }));
        let mut path = names.collect::<Option<Vec<_>>>()?;
        // A module's `super` is its own folder.
        if path[0] == ".." {
            path[0] = ".";
        }
        let path = path.join("/");
        let names = (0..SCOPES)
            .flat_map(|depth| [".cp", ".fcp", "/self.cp"].map(|end| format!("{}{path}{end}", "../".repeat(depth))));
        let text = names.into_iter().find_map(|name| self.loader.load(from, &name, Dialect::Cp).ok())?;
        Some(Text { dialect: Dialect::Logix, ..text })
    }

    pub(super) fn report_missing(&mut self, name: &Term) {
        let error =
            Diagnostic::error("module", format!("cannot find the module `{name:#}`"), name.span, "no such file");
        self.diagnostics.push(error.hint(format!("it must be `{name:#}.cp`, in this file's folder or one round it")));
    }

    /// A body with `Module:Goal` for each remote call. Their modules are read.
    pub(super) fn with_modules(&mut self, body: &Term) -> Term {
        match body.as_callable() {
            Some((joint @ ("," | "&"), [left, right])) => {
                Term::apply(joint, vec![self.with_modules(left), self.with_modules(right)], body.span)
            }
            // It says where the goal should run.
            Some(("@", [goal, _])) => self.with_modules(goal),
            Some(("#", _)) => self.remote(body).unwrap_or_else(|| stand_in(body)),
            Some(("+", [_])) => {
                self.diagnostics.push(out_of_scope("the translator for the language `inherit`", body.span));
                stand_in(body)
            }
            _ => body.clone(),
        }
    }

    fn remote(&mut self, call: &Term) -> Option<Term> {
        let parts = call.operands(&["#"]);
        let (&last, path) = parts.split_last()?;
        let goals = last.as_list().unwrap_or(std::slice::from_ref(last));
        let first = path.first().and_then(|first| first.as_atom()).map_or("", |name| name);
        let is_message = |goal: &Term| goal.as_callable().is_some_and(|(name, _)| MESSAGES.contains(&name));
        let is_open = |goal: &Term| goal.as_callable().is_none_or(|(name, _)| matches!(name, "?" | "{}" | "#"));
        let refused = match () {
            () if matches!(first, "computation" | "processor") => Some(format!("the service `{first}`")),
            () if path.is_empty() || path.iter().any(|name| name.as_atom().is_none()) || goals.iter().any(is_open) => {
                Some("a remote call that is known only at run time".to_owned())
            }
            () => goals.iter().any(is_message).then(|| "this message to a module".to_owned()),
        };
        if let Some(what) = refused {
            self.diagnostics.push(out_of_scope(&what, call.span));
            return None;
        }
        let module = match (self.find_source(path).filter(|_| first != "self" || path.len() > 1), last.as_callable()) {
            (Some(text), _) => self.file(text, self.module),
            (None, _) if first == "self" && path.len() == 1 => self.module,
            (None, Some(("merger", args @ [_, _]))) if first == "stream" => {
                return Some(Term::apply("logix:merger", args.to_vec(), call.span));
            }
            (None, _) => {
                match SERVICES.contains(&first) {
                    true => self.diagnostics.push(out_of_scope(&format!("the service `{first}`"), call.span)),
                    false => self.report_missing(path[path.len() - 1]),
                }
                return None;
            }
        };
        let name = Term::atom(&self.found.modules[module.0].name, path[0].span);
        let qualified = goals.iter().map(|goal| Term::apply(":", vec![name.clone(), goal.clone()], call.span));
        Some(Term::conjunction(qualified, call.span))
    }
}

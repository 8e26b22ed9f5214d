//! The built-ins on terms and on the program. The library's clauses supply many more from these.

use super::store::{Cell, MAX_SIZE, Value};
use super::{Machine, Outcome, Purpose, Task, Trouble, arithmetic};
use crate::kernel::prolog::SYSTEM;
use crate::read::prolog::imports::{has_library, path};
use parlog_syntax::{Kind, Term, dcg};
use std::cmp::Ordering;

impl Machine<'_> {
    fn number(&self, expression: Value) -> Outcome<Kind> {
        arithmetic::value(&self.store.export(expression)?, self.ops.habits)
    }

    pub(super) fn count(&self, value: Value) -> Option<usize> {
        let Cell::Atomic(Kind::Integer(count)) = self.store.cell(value) else { return None };
        usize::try_from(count).ok().filter(|&count| count < MAX_SIZE)
    }

    pub(super) fn give(&mut self, output: Value, term: &Term) -> Outcome {
        let value = self.store.instance(term);
        self.store.unify(output, value)
    }

    pub(super) fn give_list(&mut self, output: Value, items: Vec<Value>) -> Outcome {
        let list = self.store.list(items, None);
        self.store.unify(output, list)
    }

    /// Unifies the term with each of the items in turn.
    fn any_of(&mut self, term: Value, items: &[Term]) -> Outcome {
        let items = items.iter().map(|item| self.store.instance(item)).collect();
        let list = self.store.list(items, None);
        let goal = self.store.apply("member", vec![term, list]);
        self.then(Task::Goal(goal, SYSTEM, 0));
        Ok(true)
    }

    fn variables(&self, term: Value) -> Outcome<Vec<Value>> {
        // A term that can be exported has an end.
        self.store.export(term)?;
        let (mut found, mut pending) = (Vec::new(), vec![term]);
        while let Some(part) = pending.pop().map(|part| self.store.resolve(part)) {
            match self.store.cell(part) {
                Cell::Variable(..) if !found.contains(&part) => found.push(part),
                Cell::Compound(_, args) => pending.extend(args.iter().rev()),
                _ => {}
            }
        }
        Ok(found)
    }

    /// By the argument with this number, or with 0 by the whole item.
    fn sort(&mut self, key: usize, order: &str, list: Value, sorted: Value) -> Outcome {
        let (mut items, _) = self.store.items(list)?;
        self.store.export(list)?;
        let mut compare = |a: Value, b: Value| {
            let [a, b] = [a, b].map(|item| {
                self.store.callable(item).and_then(|(_, args)| args.get(key.checked_sub(1)?).copied()).unwrap_or(item)
            });
            self.store.compare(a, b).unwrap_or(Ordering::Equal)
        };
        items.sort_by(|&a, &b| if order.contains('>') { compare(b, a) } else { compare(a, b) });
        items.dedup_by(|&mut a, &mut b| !order.contains('=') && compare(a, b).is_eq());
        self.give_list(sorted, items)
    }

    fn flags(&self) -> Vec<Term> {
        let (habits, span) = (self.ops.habits, self.store.span);
        let quotes = format!("{:?}", self.ops.quotes).to_lowercase();
        let dialect = if habits.is_swi { "swi" } else { "parlog" };
        let flags = [
            ("bounded", "false"),
            ("iso", if habits.is_iso { "true" } else { "false" }),
            ("dialect", dialect),
            ("double_quotes", &quotes),
        ];
        let version = habits
            .is_swi
            .then(|| Term::apply("-", vec![Term::atom("version", span), Term::integer(90000, span)], span));
        let pair =
            |(name, value): (&str, &str)| Term::apply("-", vec![Term::atom(name, span), Term::atom(value, span)], span);
        flags.into_iter().map(pair).chain(version).collect()
    }

    /// `None` if there is no such built-in, or not for these arguments.
    pub(super) fn built_in(&mut self, name: &str, args: &[Value], module: usize) -> Outcome<Option<bool>> {
        let holds = |order: Ordering| match name.trim_start_matches('@') {
            "<" => order.is_lt(),
            "=<" => order.is_le(),
            ">" => order.is_gt(),
            ">=" => order.is_ge(),
            "==" | "=:=" => order.is_eq(),
            _ => order.is_ne(),
        };
        let span = self.store.span;
        Ok(Some(match (name, args) {
            ("fail" | "false", []) => false,
            ("=", &[left, right]) => self.store.unify(left, right)?,
            ("==" | "\\==" | "@<" | "@=<" | "@>" | "@>=", &[left, right]) => holds(self.store.compare(left, right)?),
            ("=:=" | "=\\=" | "<" | "=<" | ">" | ">=", &[left, right]) => {
                holds(arithmetic::compare(&self.number(left)?, &self.number(right)?))
            }
            ("is", &[result, expression]) => self.give(result, &Term { kind: self.number(expression)?, span })?,
            ("compare", &[order, left, right]) => {
                let name = ["<", "=", ">"][(self.store.compare(left, right)? as i8 + 1) as usize];
                self.give(order, &Term::atom(name, span))?
            }
            ("var" | "nonvar", &[term]) => self.store.is_variable(term) == (name == "var"),
            ("atom", &[term]) => matches!(self.store.cell(term), Cell::Atomic(Kind::Atom(_))),
            ("integer", &[term]) => matches!(self.store.cell(term), Cell::Atomic(Kind::Integer(_))),
            ("float", &[term]) => matches!(self.store.cell(term), Cell::Atomic(Kind::Float(_))),
            ("number", &[term]) => matches!(self.store.cell(term), Cell::Atomic(Kind::Integer(_) | Kind::Float(_))),
            ("string", &[term]) => matches!(self.store.cell(term), Cell::Atomic(Kind::String(_))),
            ("atomic", &[term]) => matches!(self.store.cell(term), Cell::Atomic(_)),
            ("compound", &[term]) => matches!(self.store.cell(term), Cell::Compound(..)),
            ("callable", &[term]) => self.store.callable(term).is_some(),
            ("ground", &[term]) => self.variables(term)?.is_empty(),
            ("term_variables", &[term, list]) => self.give_list(list, self.variables(term)?)?,
            ("copy_term" | "copy_term_nat" | "duplicate_term", &[term, copy]) => {
                self.give(copy, &self.store.export(term)?)?
            }
            ("variant", [_, _, _]) => false,
            ("functor", &[term, name, arity]) if self.store.is_variable(term) => {
                let Some(arity) = self.count(arity) else { return Ok(None) };
                let parts = [name].into_iter().chain((0..arity).map(|_| self.store.variable())).collect();
                let list = self.store.list(parts, None);
                return self.built_in("=..", &[term, list], module);
            }
            ("functor", &[term, name, arity]) => {
                let own = self.store.callable(term).map(|(name, args)| (name.clone(), args.len()));
                let (own_name, own_arity) = own.map_or((term, 0), |(name, arity)| (self.store.atom(&name), arity));
                self.store.unify(name, own_name)? && self.give(arity, &Term::integer(own_arity, span))?
            }
            ("arg", &[number, term, argument]) if let Some(number) = self.count(number) => {
                let found = self.store.callable(term).and_then(|(_, args)| args.get(number.checked_sub(1)?).copied());
                found.map_or(Ok(false), |found| self.store.unify(argument, found))?
            }
            ("=..", &[term, list]) if self.store.is_variable(term) => {
                let made = match &self.store.items(list)?.0[..] {
                    &[only] => only,
                    [name, args @ ..] if let Some((name, [])) = self.store.callable(*name) => {
                        self.store.apply(&name.clone(), args.into())
                    }
                    _ => return Ok(None),
                };
                self.store.unify(term, made)?
            }
            ("=..", &[term, list]) => {
                let own = self.store.callable(term).map(|(name, args)| (name.clone(), args.to_vec()));
                let parts = own.map_or(vec![term], |(name, args)| [vec![self.store.atom(&name)], args].concat());
                self.give_list(list, parts)?
            }
            ("skip_list", &[list, length, end]) => {
                let (items, tail) = self.store.items(list)?;
                self.give(length, &Term::integer(items.len(), span))? && self.store.unify(end, tail)?
            }
            ("sort", &[list, sorted]) => self.sort(0, "@<", list, sorted)?,
            ("msort", &[list, sorted]) => self.sort(0, "@=<", list, sorted)?,
            ("keysort", &[list, sorted]) => self.sort(1, "@=<", list, sorted)?,
            ("sort", &[key, order, list, sorted])
                if let (Some(key), Some(order)) = (self.count(key), self.text(order)?) =>
            {
                self.sort(key, &order, list, sorted)?
            }
            ("throw", &[ball]) => return Err(Trouble::Threw(self.store.export(ball)?)),
            ("strip_module", &[term, own, plain]) => {
                let name = self.written.program.modules[self.module].name.clone();
                self.give(own, &Term::atom(&name, span))? && self.store.unify(plain, self.unqualified(term))?
            }
            ("directive" | "initialization", &[goal, _]) => {
                self.call(goal, module);
                true
            }
            ("grammar_rule", &[rule, clause]) => {
                // The rule's variables must stay its own, so they go along.
                let variables = self.variables(rule)?;
                let (variables, term) = (self.store.list(variables, None), self.store.export(rule)?);
                let Some(("-->", [head, body])) = term.as_callable() else { return Ok(Some(false)) };
                let Ok(translated) = dcg::Grammar::default().rule(head, body, span) else { return Ok(None) };
                let both = self.store.apply("-", vec![variables, clause]);
                self.give(both, &Term::apply("-", vec![self.store.export(variables)?, translated], span))?
            }
            ("assertz" | "asserta", &[clause]) => self.assert(clause, name == "asserta")?,
            ("clause", &[head, body]) => self.visit(head, Purpose::Inspect(body))?,
            ("retract", &[clause]) => match self.store.callable(self.unqualified(clause)) {
                Some((name, &[head, body])) if &**name == ":-" => self.visit(head, Purpose::Retract(body))?,
                _ => {
                    let body = self.store.atom("true");
                    self.visit(clause, Purpose::Retract(body))?
                }
            },
            ("make_dynamic", [_, _, _, _]) => true,
            ("nb_setval" | "b_setval", &[key, value]) => {
                self.state.globals.insert(self.store.export(key)?, self.store.export(value)?);
                true
            }
            ("nb_getval" | "b_getval" | "global", &[key, value]) => {
                match self.state.globals.get(&self.store.export(key)?).cloned() {
                    Some(found) => self.give(value, &found)?,
                    None if name == "global" => false,
                    None => {
                        return Err(Trouble::Threw(Term::apply(
                            "error",
                            vec![Term::atom("existence_error", span); 2],
                            span,
                        )));
                    }
                }
            }
            ("is_iso", []) => self.ops.habits.is_iso,
            ("is_swi", []) => self.ops.habits.follows_swi(),
            ("current_prolog_flag", &[flag, value]) => {
                let pair = self.store.apply("-", vec![flag, value]);
                self.any_of(pair, &self.flags())?
            }
            ("operators", &[list]) => {
                let op = |(priority, specifier, name): (u16, String, &_)| {
                    Term::apply(
                        "op",
                        vec![
                            Term::integer(priority, span),
                            Term::atom(&specifier, span),
                            Term::atom(name as &parlog_syntax::Name, span),
                        ],
                        span,
                    )
                };
                self.give(
                    list,
                    &Term::list(self.ops.all().into_iter().map(op).collect(), Term::atom("[]", span), span),
                )?
            }
            ("current_predicate", &[named]) => {
                let Some((_, &[name, arity])) = self.store.callable(self.unqualified(named)) else { return Ok(None) };
                let name = self.key(name)?.0;
                let arities = (0..32).filter(|&arity| self.is_defined(&(name.clone(), arity)));
                let arities: Vec<_> = arities.map(|arity| Term::integer(arity, span)).collect();
                self.any_of(arity, &arities)?
            }
            ("predicate_property", &[head, property]) => {
                let key = self.key(head)?;
                let is_built_in = self
                    .written
                    .program
                    .lookup(self.module, &key)
                    .is_some_and(|id| self.written.program[id].module == SYSTEM);
                let kind = if self.is_dynamic(&key) { "dynamic" } else { "static" };
                let properties = ["defined", kind].into_iter().chain(is_built_in.then_some("built_in"));
                self.is_defined(&key)
                    && self.any_of(property, &properties.map(|name| Term::atom(name, span)).collect::<Vec<_>>())?
            }
            ("procedure", &[head, _, _, _]) => self.is_defined(&self.key(head)?),
            ("exists_source", &[source])
                if let Some(("library", [name])) = self.store.export(source)?.as_callable() =>
            {
                path(name).is_some_and(|name| has_library(&name))
            }
            ("prolog_load_context", &[key, value]) if self.text(key)?.is_some_and(|key| key == "module") => {
                self.give(value, &Term::atom(&self.written.program.modules[self.module].name, span))?
            }
            _ => return self.text_built_in(name, args),
        }))
    }
}

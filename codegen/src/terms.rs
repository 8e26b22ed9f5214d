//! Building terms, in the straight-line code of one clause.

use crate::Context;
use crate::arithmetic::{Operands, float_literal};
use crate::names::Locals;
use crate::tables::Tables;
use crate::tokens::number;
use crate::value::Value;
use parlog_frontend::analyse::{Kinds, Shape};
use parlog_frontend::kernel::PredicateId;
use parlog_syntax::vocabulary::{SMALL_MAX, SMALL_MIN};
use parlog_syntax::{Kind, Name, Term};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;

/// A term with more subterms than this is built by the runtime from a template: rustc is slow on long code.
const INLINE_TERM: usize = 48;
/// If such a term makes more variables than this, they share one name in Rust.
const NAMED_VARIABLES: usize = 48;

/// Statements under construction, and what they have given each variable.
pub struct Block<'a> {
    pub context: &'a Context<'a>,
    pub tables: &'a mut Tables,
    pub code: TokenStream,
    values: FxHashMap<Name, Value>,
    /// The kinds of number in the clause's variables.
    pub numbers: Option<&'a FxHashMap<Name, Kinds>>,
    /// The term for each unboxed value that has needed one, by the value's text.
    pub boxed: FxHashMap<String, Value>,
    /// Structures that exist already, so that a body can pass on what the head matched.
    built: FxHashMap<(Shape, Vec<String>), Value>,
    /// The outputs of a tail call, and the field that each is to fill.
    pub holes: FxHashMap<Name, Option<TokenStream>>,
    /// The predicate that the clause belongs to.
    pub owner: PredicateId,
    /// A call of the owner tries its base case in line.
    pub has_base: bool,
    locals: &'a mut Locals,
    /// How often each variable occurs in the clause's goals and results.
    occurrences: FxHashMap<Name, usize>,
    temporaries: usize,
    /// How many of the `values` are items of a vector, and so take no room on the stack.
    unnamed: usize,
    /// Heap words taken without a check.
    pub words: usize,
}

/// The term if it fits a word.
pub fn immediate(tables: &mut Tables, term: &Term) -> Option<TokenStream> {
    match (&term.kind, term.as_i64()) {
        (Kind::Atom(name), _) => Some(tables.atom(name)),
        (_, Some(value @ SMALL_MIN..=SMALL_MAX)) => {
            let value = number(value);
            Some(quote! { Term::int(#value) })
        }
        _ => None,
    }
}

impl<'a> Block<'a> {
    pub fn new(
        context: &'a Context<'a>,
        tables: &'a mut Tables,
        locals: &'a mut Locals,
        owner: PredicateId,
    ) -> Block<'a> {
        Block {
            context,
            tables,
            code: TokenStream::new(),
            values: FxHashMap::default(),
            numbers: None,
            boxed: FxHashMap::default(),
            built: FxHashMap::default(),
            holes: FxHashMap::default(),
            owner,
            has_base: false,
            locals,
            occurrences: FxHashMap::default(),
            temporaries: 0,
            unnamed: 0,
            words: 0,
        }
    }

    pub fn emit(&mut self, statements: TokenStream) {
        self.code.extend(statements);
    }

    /// A rough count of the stack slots that the code needs.
    pub fn slots(&self) -> usize {
        let parameters = self.context.program[self.owner].modes.len();
        self.values.keys().filter(|name| self.occurrences.contains_key(*name)).count().saturating_sub(self.unnamed)
            + self.temporaries
            + parameters
    }

    pub fn temporary(&mut self, name: &str) -> Ident {
        self.temporaries += 1;
        self.locals.take(name)
    }

    /// The variable's name, if the term is one that has no value yet.
    pub fn new_variable<'t>(&self, term: &'t Term) -> Option<&'t Name> {
        term.as_variable().filter(|name| !self.values.contains_key(*name))
    }

    pub fn count<'n>(&mut self, occurrences: impl Iterator<Item = &'n Name>) {
        for name in occurrences {
            *self.occurrences.entry(name.clone()).or_default() += 1;
        }
    }

    /// Whether the variable occurs once, so that a goal which gives it a value is its only use.
    pub fn is_unread(&self, name: &Name) -> bool {
        self.occurrences.get(name) == Some(&1)
    }

    /// Gives the variable a Rust name, for the caller to bind.
    fn declare(&mut self, name: &Name) -> Ident {
        let written = Term::written_name(name);
        let ident = self.locals.take(if written == "_" { "anonymous" } else { written });
        self.values.insert(name.clone(), Value::new(&ident));
        ident
    }

    /// The pattern that binds a new variable to a goal's output.
    pub fn declare_output(&mut self, name: &Name, is_unboxed: bool) -> TokenStream {
        let ident = self.declare(name);
        self.define(name, Value::of(&ident, is_unboxed));
        if self.is_unread(name) {
            quote! { _ }
        } else {
            quote! { #ident }
        }
    }

    /// Makes the variable another name for a value that exists.
    pub fn define(&mut self, name: &Name, value: Value) {
        self.values.insert(name.clone(), value);
    }

    /// Notes a term that the head has matched, so that the body need not build it again.
    pub fn know_structure(&mut self, shape: &Shape, fields: &[Value], whole: Value) {
        self.built.insert((shape.clone(), fields.iter().map(|field| field.text.clone()).collect()), whole);
    }

    /// Makes the variable if nothing has given it a value.
    pub fn value(&mut self, name: &Name) -> Value {
        if !self.values.contains_key(name) {
            // The library's name for it would mean nothing in a report.
            let is_own = self.context.calls.definition(self.context.program, self.owner) != 0;
            let label = number(if is_own { self.tables.variable_label(name) } else { 0 });
            let ident = self.declare(name);
            self.words += 1;
            self.emit(quote! { let #ident = w.variable(#label); });
        }
        self.values[name].clone()
    }

    /// The same as a term.
    pub fn variable(&mut self, name: &Name) -> Value {
        let value = self.value(name);
        self.as_term(value)
    }

    pub fn as_term(&mut self, value: Value) -> Value {
        if value.is_unboxed && !self.boxed.contains_key(&value.text) {
            let boxed = self.bind(&format!("boxed {}", value.text), quote! { #value.term(w) });
            self.boxed.insert(value.text.clone(), boxed);
        }
        self.boxed.get(&value.text).cloned().unwrap_or(value)
    }

    /// The term, as a function takes or returns it.
    pub fn argument(&mut self, term: &Term, is_unboxed: bool) -> Value {
        let value = match &term.kind {
            _ if !is_unboxed => return self.term(term),
            Kind::Float(bits) => {
                let value = float_literal(f64::from_bits(*bits));
                return Value::of(quote! { Unboxed::of(#value) }, true);
            }
            Kind::Variable(name) => self.value(name),
            _ => self.term(term),
        };
        if value.is_unboxed { value } else { Value::of(self.bind("unboxed", quote! { #value.unboxed(w) }), true) }
    }

    pub fn kinds(&self, name: &Name) -> Kinds {
        self.numbers.and_then(|numbers| numbers.get(name)).copied().unwrap_or_default()
    }

    /// The variables of expressions, for arithmetic in line.
    pub fn operands(&mut self, terms: &[Term]) -> Option<Operands> {
        Operands::new(terms, !self.context.optimises, |name| {
            let value = self.value(name);
            (value.tokens, if value.is_unboxed { Kinds::FLOAT } else { self.kinds(name) })
        })
    }

    pub fn values(&mut self, names: &[&Name]) -> Vec<Value> {
        names.iter().map(|name| self.value(name)).collect()
    }

    pub fn variables(&mut self, names: &[&Name]) -> Vec<Value> {
        names.iter().map(|name| self.variable(name)).collect()
    }

    pub fn terms(&mut self, terms: &[Term]) -> Vec<Value> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    pub fn term(&mut self, term: &Term) -> Value {
        self.term_named(term, None)
    }

    /// If the term has to be built, the Rust variable that holds it is called `name`.
    pub fn term_named(&mut self, term: &Term, name: Option<&str>) -> Value {
        let has_hole = || term.variables().any(|name| self.holes.contains_key(name));
        match &term.kind {
            Kind::Variable(name) if self.holes.contains_key(name) => Value::hole(),
            Kind::Variable(name) => self.variable(name),
            _ if term.is_ground() => match immediate(self.tables, term) {
                Some(tokens) => Value::new(tokens),
                None => {
                    let (literal, _) = self.tables.template(term);
                    self.bind(name.unwrap_or("literal"), quote! { w.literal(#literal) })
                }
            },
            _ if term.subterms().nth(INLINE_TERM).is_some() && !has_hole() => {
                self.instantiate(term, name.unwrap_or("term"))
            }
            Kind::List(items, tail) => {
                let (mut list, mut tail) = (self.term(tail), Some(&**tail));
                for (index, item) in items.iter().enumerate().rev() {
                    let head = self.term(item);
                    let name = name.filter(|_| index == 0).unwrap_or("cell");
                    list = self.compound(name, Shape::List, vec![head, list], &[Some(item), tail.take()]);
                }
                list
            }
            Kind::Compound(functor, args) => {
                let fields = self.terms(args);
                self.compound(
                    name.unwrap_or(functor),
                    Shape::Structure(functor.clone(), args.len()),
                    fields,
                    &args.iter().map(Some).collect::<Vec<_>>(),
                )
            }
            _ => unreachable!("a constant is ground"),
        }
    }

    fn instantiate(&mut self, term: &Term, name: &str) -> Value {
        let (template, names) = self.tables.template_with(
            term,
            &format!("{term:#}"),
            term.variables().filter(|name| self.values.contains_key(*name)),
        );
        let (known, new) = names.split_at(names.partition_point(|name| self.values.contains_key(*name)));
        if new.len() <= NAMED_VARIABLES {
            let operands = self.variables(&names);
            return self.bind(name, quote! { w.instantiate(#template, &[#(#operands),*]) });
        }
        let (known, locals, count) = (self.variables(known), self.temporary("variables"), number(new.len()));
        self.emit(quote! { let #locals = w.new_variables(#count); });
        for (index, &name) in new.iter().enumerate() {
            let index = number(index);
            self.values.insert(name.clone(), Value::new(quote! { #locals[#index] }));
        }
        self.unnamed += new.len();
        self.bind(name, quote! { w.instantiate(#template, &[&[#(#known),*][..], &#locals].concat()) })
    }

    fn bind(&mut self, name: &str, expression: TokenStream) -> Value {
        let name = self.temporary(name);
        self.emit(quote! { let #name = #expression; });
        Value::new(name)
    }

    /// `sources` are the terms that the fields come from, among which may be outputs of a tail call.
    fn compound(&mut self, name: &str, shape: Shape, fields: Vec<Value>, sources: &[Option<&Term>]) -> Value {
        let key = (shape, fields.iter().map(|field| field.text.clone()).collect::<Vec<_>>());
        if let Some(existing) = self.built.get(&key) {
            return existing.clone();
        }
        self.words += 1 + fields.len();
        let (value, hole) = match &key.0 {
            Shape::Structure(functor, arity) => {
                let functor = self.tables.functor(functor, *arity);
                (self.bind(name, quote! { w.structure(#functor, [#(#fields),*]) }), quote! { arg_hole })
            }
            _ if key.1[1] == Value::hole().text => {
                let head = &fields[0];
                (self.bind(name, quote! { w.open_cons(#head) }), quote! { cons_hole })
            }
            _ => (self.bind(name, quote! { w.cons(#(#fields),*) }), quote! { cons_hole }),
        };
        for (index, source) in sources.iter().enumerate() {
            if let Some(field) = source.and_then(Term::as_variable).and_then(|name| self.holes.get_mut(name)) {
                let index = number(index);
                *field = Some(quote! { w.#hole(#value, #index) });
            }
        }
        if !key.1.contains(&Value::hole().text) {
            self.built.insert(key, value.clone());
        }
        value
    }
}

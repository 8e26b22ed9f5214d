//! The operations, as functions that compiled code calls by name.
//!
//! Operands may be unresolved, and a result is resolved. `None` means that the operation would wait, fail or raise. It
//! has then had no effect, and the general path finds out which.

use crate::concurrent::klic::order::quick_compare;
use crate::concurrent::klic::terms::{class_number, is_plain_structure};
use crate::concurrent::operations::apply_operation;
use crate::concurrent::{maps, runtime, sorting, table};
use crate::terms::{Vector, version_of};
use parlog_heap::{Allocate, Term};
use parlog_machine::Worker;
use parlog_syntax::vocabulary::Operation;

/// The general form of one operation. With a constant `operation`, only its own arm is left of the switch.
#[inline(always)]
fn attempt<const N: usize>(w: &mut Worker, operation: Operation, operands: [Term; N]) -> Option<Term> {
    let args = std::array::from_fn(|at| operands.get(at).map_or(Term::NIL, |operand| operand.resolve()));
    let outcome = apply_operation(w, operation, args);
    w.waits().clear();
    finish(w, outcome.ok())
}

/// For an operation that may have taken any time, as one on a long key does.
#[inline(always)]
fn finish(w: &mut Worker, result: Option<Term>) -> Option<Term> {
    w.heed_clock();
    result.map(Term::resolve)
}

macro_rules! out_of_line {
    ($($(#[$hint:meta])? $visibility:vis $name:ident = $variant:ident($($operand:ident),*);)*) => {$(
        $(#[$hint])?
        #[inline(never)]
        $visibility fn $name(w: &mut Worker, $($operand: Term),*) -> Option<Term> {
            attempt(w, Operation::$variant, [$($operand),*])
        }
    )*};
}

out_of_line! {
    any_vector_size = VectorSize(vector);
    any_string_size = StringSize(string);
    any_size = Size(array);
    #[cold] any_element = Element(array, index);
    any_with_element = WithElement(array, index, element);
    pub new_vector = NewVector(start);
    pub new_string = NewString(start);
    pub slice = Slice(array, from, to);
    pub join = Join(low, high);
    pub search = Search(string, from, to, byte);
    pub items = Items(vector);
    pub plain = Plain(term);
    any_name = Name(term);
    any_arity = Arity(term);
    any_arg = Arg(position, term);
    pub with_arg = WithArg(position, term, value);
    pub new_functor = NewFunctor(name, arity);
    any_compare = Compare(left, right);
    pub hash = Hash(term, depth);
    #[cold] any_byte = Byte(string, index);
    pub univ = Univ(list);
    pub atom_text = AtomText(atom);
    pub new_float = NewFloat(start);
    pub float_text = FloatText(float);
    pub defined = Defined(module, name, arity);
    pub operators = Operators(unused);
    pub parse = Parse(tokens, operators);
    pub unparse = Unparse(term, operators);
    pub unparse_wrapped = UnparseWrapped(term, operators);
    pub quotient = Quotient(left, right);
    pub convert = Convert(kind, term);
    pub codes = Codes(string, tail);
    pub new_tuple = NewTuple(arity);
    pub fits = Fits(left, right);
    pub tuple_order = TupleOrder(left, right);
    pub alike = Alike(left, right);
    pub priority = Priority(unused);
    pub unbound = Unbound(term);
    pub make_atom = MakeAtom(text);
    pub atom_number = AtomNumber(atom);
    pub wrap = Wrap(term);
    pub unwrap = Unwrap(wrapped);
    pub module = Module(name);
    pub goal = Goal(predicate, arguments);
    pub arguments = Arguments(unused);
    pub view = View(term);
    pub own = Own(term);
    pub array_new = ArrayNew(size, value);
    pub list_to_array = ListToArray(list);
    pub array_to_list = ArrayToList(array);
    any_array_size = ArraySize(array);
    #[cold] any_array_get = ArrayGet(index, array);
    any_array_set = ArraySet(index, value, array);
    pub array_extent = ArrayExtent(size);
    pub array_join = ArrayJoin(parts);
    any_table_put = TablePut(key, value, table);
    any_table_find = TableFind(key, table);
    any_table_get = TableGet(key, table, default);
    pub table_remove = TableRemove(key, table);
    pub table_size = TableSize(table);
    pub table_pairs = TablePairs(table);
    pub random_seed = RandomSeed(seed);
    pub random_between = RandomBetween(low, high, generator);
    pub random_float = RandomFloat(generator);
    pub random_next = RandomNext(generator);
    pub random_fork = RandomFork(generator);
}

#[inline(always)]
fn count(count: usize) -> Option<Term> {
    Some(Term::int(count as i64))
}

#[inline]
pub fn constant(w: &mut Worker, number: Term) -> Option<Term> {
    runtime(w).constants.get(number.small_value() as usize).copied()
}

#[inline]
pub fn vector_size(w: &mut Worker, vector: Term) -> Option<Term> {
    Vector::of(vector).map_or_else(|| any_vector_size(w, vector), |vector| count(vector.size))
}

#[inline]
pub fn string_size(w: &mut Worker, string: Term) -> Option<Term> {
    string.as_str().map_or_else(|| any_string_size(w, string), |text| count(text.len()))
}

#[inline]
pub fn size(w: &mut Worker, array: Term) -> Option<Term> {
    array.as_str().map_or_else(|| any_size(w, array), |text| count(text.len()))
}

#[inline(always)]
pub fn element(w: &mut Worker, array: Term, index: Term) -> Option<Term> {
    if index.is_small()
        && let Some(byte) = array.byte_at(index.small_value() as usize)
    {
        return count(byte.into());
    }
    quick_get(w, array, index).or_else(|| any_element(w, array, index))
}

#[inline]
pub fn with_element(w: &mut Worker, array: Term, index: Term, element: Term) -> Option<Term> {
    quick_set(w, array, index, element).or_else(|| any_with_element(w, array, index, element))
}

#[inline]
pub fn array_size(w: &mut Worker, array: Term) -> Option<Term> {
    Vector::of(array).map_or_else(|| any_array_size(w, array), |array| count(array.size))
}

#[inline(always)]
pub fn array_get(w: &mut Worker, index: Term, array: Term) -> Option<Term> {
    quick_get(w, array, index).or_else(|| any_array_get(w, index, array))
}

#[inline]
pub fn array_set(w: &mut Worker, index: Term, value: Term, array: Term) -> Option<Term> {
    let quick = if value.is_var() { None } else { quick_set(w, array, index, value) };
    quick.or_else(|| any_array_set(w, index, value, array))
}

#[inline(never)]
pub fn table_get(w: &mut Worker, key: Term, table: Term, default: Term) -> Option<Term> {
    match table::quick::get(w, key, table) {
        Some(value) => finish(w, Some(value.unwrap_or(default))),
        None => any_table_get(w, key, table, default),
    }
}

#[inline(never)]
pub fn table_find(w: &mut Worker, key: Term, table: Term) -> Option<Term> {
    match table::quick::get(w, key, table) {
        Some(value) => {
            let found = value.map_or(Term::NIL, |value| w.new_list(&[value], Term::NIL));
            finish(w, Some(found))
        }
        None => any_table_find(w, key, table),
    }
}

#[inline(never)]
pub fn table_put(w: &mut Worker, key: Term, value: Term, table: Term) -> Option<Term> {
    match table::quick::put(w, key, value, table) {
        Some(newest) => finish(w, Some(newest)),
        None => any_table_put(w, key, value, table),
    }
}

/// For the newest version of a large vector.
#[inline(always)]
fn quick_get(w: &mut Worker, vector: Term, index: Term) -> Option<Term> {
    let version = version_of(vector.resolve()).filter(|_| index.is_small())?;
    Some(version.get_if_newest(index.small_value() as usize)?.term(w).resolve())
}

/// The same. It is too long to repeat at each call.
#[inline(never)]
fn quick_set(w: &mut Worker, vector: Term, index: Term, element: Term) -> Option<Term> {
    let version = version_of(vector.resolve()).filter(|_| index.is_small())?;
    let newest = version.set_if_newest(w, index.small_value() as usize, element)?;
    Some(Vector::from(newest).term(w))
}

#[inline(always)]
pub fn class(_: &mut Worker, term: Term) -> Option<Term> {
    Some(term.resolve()).filter(|term| !term.is_var()).map(class_number)
}

/// -1 unless it is a string that has the index.
#[inline(always)]
pub fn byte(w: &mut Worker, string: Term, index: Term) -> Option<Term> {
    match string.byte_at(index.small_value() as usize).filter(|_| index.is_small()) {
        Some(byte) => count(byte.into()),
        None => any_byte(w, string, index),
    }
}

/// Whether a resolved term is its own name, and has no arguments.
#[inline(always)]
fn is_constant(term: Term) -> bool {
    term.is_atom() || term.is_small()
}

#[inline]
pub fn name(w: &mut Worker, term: Term) -> Option<Term> {
    match term.resolve() {
        term if is_plain_structure(term) => Some(term.functor().name()),
        term if is_constant(term) => Some(term),
        term => any_name(w, term),
    }
}

#[inline]
pub fn arity(w: &mut Worker, term: Term) -> Option<Term> {
    match term.resolve() {
        term if is_plain_structure(term) => count(term.functor().arity()),
        term if is_constant(term) => count(0),
        term => any_arity(w, term),
    }
}

#[inline]
pub fn arg(w: &mut Worker, position: Term, term: Term) -> Option<Term> {
    if position.is_small()
        && is_plain_structure(term)
        && let Some(found) = term.args().get((position.small_value() as usize).wrapping_sub(1))
    {
        return Some(found.resolve());
    }
    any_arg(w, position, term)
}

#[inline]
pub fn compare(w: &mut Worker, left: Term, right: Term) -> Option<Term> {
    if left.is_small() && right.is_small() {
        return Some(Term::int(left.small_value().cmp(&right.small_value()) as i64));
    }
    quick_compare(w, left, right).map(Term::int).or_else(|| any_compare(w, left, right))
}

#[inline]
pub fn map_get(w: &mut Worker, key: Term, map: Term, default: Term) -> Option<Term> {
    let result = maps::get(w, key.resolve(), map.resolve(), default.resolve());
    finish(w, result)
}

#[inline]
pub fn map_put(w: &mut Worker, key: Term, value: Term, map: Term) -> Option<Term> {
    let result = maps::put(w, key.resolve(), value.resolve(), map.resolve());
    finish(w, result)
}

#[inline]
pub fn map_remove(w: &mut Worker, key: Term, map: Term) -> Option<Term> {
    let result = maps::remove(w, key.resolve(), map.resolve());
    finish(w, result)
}

#[inline]
pub fn sort(w: &mut Worker, count: Term, by: Term, list: Term) -> Option<Term> {
    let result = sorting::sort(w, count.resolve(), by.resolve(), list.resolve());
    finish(w, result)
}

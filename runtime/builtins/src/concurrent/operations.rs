//! The operations that the dialects call through `is`.

use super::facts::find_row;
use super::klic::arrays::{
    array_size, as_vector, element, join_arrays, klic_text, new_array, search_byte, slice, string_size, with_element,
};
use super::klic::terms::{
    are_alike, argument_index, class_number, from_parts, goal_of, new_float, new_functor, principal, replace_argument,
    unwrap, wrap,
};
use super::klic::write::float_text;
use super::klic::{order, syntax};
use super::read_only::{commit_head, new_view, try_head};
use super::table::{self, Table};
use super::{arrays, logix, maps, random, sorting};
use crate::concurrent::runtime;
use crate::context::{Arguments, Context, Errors, Outcome, Stop};
use crate::terms::{fill, new_bytes, new_vector, operand, plain};
use parlog_heap::{Allocate, Chain, Shape, Term};
use parlog_machine::Worker;
use parlog_syntax::MAX_DEPTH;
use parlog_syntax::vocabulary::{MAX_ARITY, Operation};

/// `parts` are the arguments in the template. In a guard, an unfit argument only fails.
pub fn operate(
    w: &mut Worker,
    operation: Operation,
    parts: &[Term],
    operands: &[Term],
    in_guard: bool,
) -> Outcome<Term> {
    let mut args = [Term::NIL; 4];
    for (at, (arg, &part)) in args.iter_mut().zip(parts).enumerate() {
        let has_operands = !operands.is_empty()
            && part.is_compound()
            && !matches!((operation, at), (Operation::Head | Operation::Row, 1));
        *arg = if has_operands { fill(w, part, operands) } else { operand(part, operands).resolve() };
    }
    // These take a compiler's pattern or a head's own list, never a program's term.
    let is_compiled = !operands.is_empty();
    let outcome = match operation {
        Operation::Head if is_compiled => try_head(w, args[0], args[1]),
        Operation::Commit if is_compiled => commit_head(w, args[0]),
        Operation::Row if is_compiled => find_row(w, args[0], args[1]),
        Operation::Head | Operation::Commit | Operation::Row => Err(Stop::Fail),
        _ => apply_operation(w, operation, args),
    };
    outcome.map_err(|stop| if in_guard && stop != Stop::Wait { Stop::Fail } else { stop })
}

/// The operands are resolved.
#[inline(always)]
pub(crate) fn apply_operation(w: &mut Worker, operation: Operation, [a, b, c, d]: [Term; 4]) -> Outcome<Term> {
    use Operation as O;
    let count = |count: usize| Term::int(count as i64);
    Ok(match operation {
        O::View => new_view(w, a, Chain::READ_ONLY),
        O::Own => new_view(w, a, 0),
        O::Quotient => logix::quotient(w, a, b)?,
        O::Convert => logix::convert(w, a, b)?,
        O::Codes => logix::codes(w, a, b)?,
        O::NewTuple => logix::new_tuple(w, a)?,
        O::Fits => logix::fits(w, a, b)?,
        O::TupleOrder => logix::order(w, a, b)?,
        O::VectorSize => count(as_vector(w, a)?.size),
        O::StringSize => count(string_size(w, a)?),
        O::Size => count(array_size(w, a)?),
        O::Element => element(w, a, b)?,
        O::WithElement => with_element(w, a, b, c)?,
        O::NewVector | O::NewString => new_array(w, a, operation == O::NewString)?,
        O::Slice => slice(w, a, b, c)?,
        O::Join => join_arrays(w, a, b)?,
        O::Search => search_byte(w, a, b, c, d)?,
        O::Items => as_vector(w, a).map(|vector| arrays::to_list(w, vector))?,
        O::Plain => w.bound(a).map(|term| plain(w, term))?,
        O::Name => principal(&w.bound(a)?).0,
        O::Arity => count(principal(&w.bound(a)?).1.len()),
        O::Arg => argument_index(w, a, b).map(|at| b.resolve().args()[at])?,
        O::WithArg => replace_argument(w, a, b, c)?,
        O::NewFunctor => new_functor(w, a, b)?,
        O::Compare => Term::int(order::compare(w, a, b)?),
        O::Hash => order::hash(w, a, b)?,
        O::Alike => count(are_alike(w.bound(a)?, w.bound(b)?).into()),
        O::Priority => Term::int(w.priority()),
        O::Unbound if a.is_var() => new_vector(w, vec![count(0), count(0), a]),
        O::Unbound => new_vector(w, vec![a]),
        O::MakeAtom => klic_text(w, a).map(|name| w.symbols().intern(&name))?,
        O::AtomNumber => w.atom_name(a).map(|_| count(a.resolve().atom_index() as usize))?,
        O::Wrap => wrap(w, a, MAX_DEPTH)?,
        O::Unwrap => unwrap(w, a)?,
        O::Module => match w.bound(a)? {
            name if runtime(w).program.callable.iter().any(|module| module.0 == name) => {
                w.new_compound(atom!("$module"), &[name])
            }
            name => name,
        },
        O::Defined => {
            let (module, name, arity) = (w.atom_name(a)?, w.atom_name(b)?, w.natural(c)?);
            count((arity <= MAX_ARITY && runtime(w).defines(Some(module), name, arity)).into())
        }
        O::Class => class_number(w.bound(a)?),
        O::Byte if class_number(w.bound(a)?) != count(2) => Term::int(-1),
        O::Byte => w.bound(b).map(|at| element(w, a, at).unwrap_or(Term::int(-1)))?,
        O::Univ => from_parts(w, a)?,
        O::AtomText => w.atom_name(a).map(|name| w.new_string(name))?,
        O::NewFloat => new_float(w, a)?,
        O::FloatText => match w.bound(a)?.shape() {
            Shape::Float(value) => w.new_string(&float_text(value)),
            _ => return Err(w.type_error(atom!("float"), a)),
        },
        O::Operators => syntax::default_operators(w),
        O::Parse => syntax::parse(w, a, b)?,
        O::Unparse | O::UnparseWrapped => syntax::unparse(w, a, b, operation == O::UnparseWrapped)?,
        O::Goal => goal_of(w, a, b)?,
        O::Arguments => {
            let words: Vec<_> = std::env::args_os().skip(1).map(|word| new_bytes(w, word.as_encoded_bytes())).collect();
            w.new_list(&words, Term::NIL)
        }
        O::Constant => *runtime(w).constants.get(a.small_value() as usize).ok_or(Stop::Fail)?,
        O::MapGet => maps::get(w, a, b, c).ok_or(Stop::Fail)?,
        O::MapPut => maps::put(w, a, b, c).ok_or(Stop::Fail)?,
        O::MapRemove => maps::remove(w, a, b).ok_or(Stop::Fail)?,
        O::Sort => sorting::sort(w, a, b, c).ok_or(Stop::Fail)?,
        O::ArrayNew => arrays::filled(w, a, b)?,
        O::ListToArray => arrays::from_list(w, a)?,
        O::ArrayToList => arrays::as_array(w, a).map(|array| arrays::to_list(w, array))?,
        O::ArraySize => count(arrays::as_array(w, a)?.size),
        O::ArrayGet => arrays::get(w, a, b)?,
        O::ArraySet => arrays::set(w, a, b, c)?,
        O::ArrayExtent => count(arrays::as_size(w, a)?),
        O::ArrayJoin => arrays::from_parts(w, a)?,
        O::TablePut => table::put(w, a, b, c)?,
        O::TableFind => table::get(w, a, b).map(|found| w.new_list(found.as_slice(), Term::NIL))?,
        O::TableGet => table::get(w, a, b)?.unwrap_or(c),
        O::TableRemove => table::remove(w, a, b)?,
        O::TableSize => count(Table::of(w, a)?.count),
        O::TablePairs => table::pairs(w, a)?,
        O::RandomSeed => random::seed(w, a)?,
        O::RandomBetween => random::between(w, a, b, c)?,
        O::RandomFloat => random::float(w, a)?,
        O::RandomNext => random::next(w, a)?,
        O::RandomFork => random::fork(w, a)?,
        O::Head | O::Commit | O::Row => unreachable!("these are not for any term"),
    })
}

//! The built-ins that are functions of a [`Context`], and so serve any engine.
//!
//! Their names, modes and documentation are in `parlog_syntax::vocabulary`. Nothing here recurses on a term that a
//! program can build, and nothing hangs on a cyclic one.

pub mod compare;
pub mod evaluate;
pub mod format;
pub mod import;
pub mod structure;
pub mod system;
pub mod text;
pub mod unify;

use crate::context::{Arguments, Context, Errors, Outcome, Stop, require};
use compare::{compare_identity, compare_standard, require_ground};
use parlog_heap::{Term, duplicate};
use parlog_syntax::vocabulary::{Order, Primitive};
use std::time::UNIX_EPOCH;
use text::Form;
use unify::{match_one_way, unify_terms};

/// For a primitive that waits for its argument and looks only at the top of it.
#[inline]
pub fn type_test(primitive: Primitive) -> Option<fn(Term) -> bool> {
    Some(match primitive {
        Primitive::Data => |_| true,
        Primitive::Atom => Term::is_atom,
        Primitive::Integer => Term::is_integer,
        Primitive::Float => Term::is_float,
        Primitive::Number => Term::is_number,
        Primitive::String => Term::is_string,
        Primitive::Atomic => Term::is_atomic,
        Primitive::Compound => Term::is_compound,
        Primitive::Callable => Term::is_callable,
        Primitive::List => Term::is_list,
        _ => return None,
    })
}

/// Whether the arguments of a term are unbound variables, and all different.
#[inline(always)]
pub fn are_fresh(term: Term) -> bool {
    let args = term.args();
    (0..args.len()).all(|at| args[at].is_var() && args[at].binding().is_none() && !args[..at].contains(&args[at]))
}

/// Panics on a primitive that needs a worker.
#[inline(never)]
pub fn run(cx: &mut impl Context, primitive: Primitive, args: &[Term]) -> Outcome {
    run_known(cx, primitive, args)
}

/// The same for a constant `primitive`, which leaves only its own arm of the switch.
#[inline(always)]
pub(crate) fn run_known<C: Context>(cx: &mut C, primitive: Primitive, args: &[Term]) -> Outcome {
    use Primitive as P;
    let standard = |cx: &mut C, accept: Order| require(accept.is(compare_standard(cx, args[0], args[1])?.into()));
    match primitive {
        P::True => Ok(()),
        P::Fail | P::False => Err(Stop::Fail),

        P::Unify => unify_terms(cx, args[0], args[1]),
        P::Assign => match args[0].resolve() {
            variable if variable.is_var() => unify_terms(cx, variable, args[1]),
            bound => Err(cx.error(atom!("uninstantiation_error"), &[bound])),
        },
        P::Match => match_one_way(cx, args[0], args[1]),
        P::Identical => require(compare_identity(cx, args[0], args[1])? == Order::EQUAL),
        P::NotIdentical => require(compare_identity(cx, args[0], args[1])? == Order::UNLIKE),
        P::Before => standard(cx, Order::LESS),
        P::NotAfter => standard(cx, Order::AT_MOST),
        P::After => standard(cx, Order::GREATER),
        P::NotBefore => standard(cx, Order::AT_LEAST),
        P::Compare => {
            let order = compare_standard(cx, args[1], args[2])?;
            unify_terms(cx, args[0], [atom!("<"), atom!("="), atom!(">")][(order as i8 + 1) as usize])
        }

        P::Ground => require_ground(cx, args[0]),
        P::Var => require(args[0].resolve().is_var()),
        P::Fresh => require(are_fresh(args[0])),
        P::Nonvar => require(!args[0].resolve().is_var()),
        P::IsList => require(cx.walk_list(args[0], drop)? == Some(Term::NIL)),

        P::Functor => structure::functor(cx, args[0], args[1], args[2]),
        P::Arg => structure::arg(cx, args[0], args[1], args[2]),
        P::Univ => structure::univ(cx, args[0], args[1]),
        P::CopyTerm => {
            let copy = duplicate(cx, args[0], Term::NIL, C::new_variable);
            cx.give(args[1], copy)
        }
        P::TermHash => structure::hash(cx, args[0]).and_then(|hash| cx.give(args[1], hash)),

        P::AtomCodes
        | P::AtomChars
        | P::AtomString
        | P::NumberCodes
        | P::NumberChars
        | P::NumberString
        | P::Name
        | P::StringCodes
        | P::StringChars
        | P::TermToAtom
        | P::TermString => text::convert(cx, primitive, args[0], args[1]),
        P::AtomNumber => text::atom_number(cx, args[0], args[1]),
        P::CharCode => text::char_code(cx, args[0], args[1]),
        P::AtomLength | P::StringLength => text::text_length(cx, args[0], args[1]),
        P::AtomConcat => text::concat(cx, args, Form::Atom),
        P::StringConcat => text::concat(cx, args, Form::String),
        P::Concat => text::join_texts(cx, args[0], "", args[1], Form::Atom),
        P::ConcatWith => text::join_or_split(cx, args[0], args[1], args[2]),
        P::StringJoin => {
            let separator = cx.atomic_text(args[1])?;
            text::join_texts(cx, args[0], &separator, args[2], Form::String)
        }
        P::SubAtom => text::sub_text(cx, args, Form::Atom),
        P::SubString => text::sub_text(cx, args, Form::String),
        P::SplitString => text::split_string(cx, args),
        P::UpcaseAtom => text::change_case(cx, args, str::to_uppercase, Form::Atom),
        P::DowncaseAtom => text::change_case(cx, args, str::to_lowercase, Form::Atom),
        P::StringUpper => text::change_case(cx, args, str::to_uppercase, Form::String),
        P::StringLower => text::change_case(cx, args, str::to_lowercase, Form::String),
        P::CharType => text::char_type(cx, args[0], args[1]),

        P::ExistsFile => require(std::path::Path::new(&*cx.any_text(args[0])?).is_file()),
        P::Argv => {
            let arguments = system::arguments(cx);
            cx.give(args[0], arguments)
        }
        P::Getenv => system::getenv(cx, args[0], args[1]),
        P::GetTime => system::give_seconds(cx, args[0], UNIX_EPOCH.elapsed().unwrap_or_default()),
        P::Clock => system::give_seconds(cx, args[0], cx.world().started.elapsed()),

        _ => {
            let test = type_test(primitive).expect("the other primitives need a worker");
            require(test(cx.bound(args[0])?))
        }
    }
}

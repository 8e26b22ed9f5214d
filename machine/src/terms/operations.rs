//! The operations that the dialects call through `is`.

use super::operand;
use crate::engine::{Outcome, Stop, Worker};
use crate::heap::{Allocate, Chain, Term};
use crate::klic;
use parlog_syntax::vocabulary::Operation;

impl Worker {
    /// `parts` are the arguments in the template. In a guard, an unfit argument only fails.
    pub fn operate(
        &mut self,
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
            *arg = if has_operands { self.fill(part, operands) } else { operand(part, operands).resolve() };
        }
        // These take a compiler's pattern or a head's own list, never a program's term.
        let is_compiled = !operands.is_empty();
        let outcome = match operation {
            Operation::Head if is_compiled => self.try_head(args[0], args[1]),
            Operation::Commit if is_compiled => self.commit_head(args[0]),
            Operation::Row if is_compiled => self.find_row(args[0], args[1]),
            Operation::Head | Operation::Commit | Operation::Row => Err(Stop::Fail),
            _ => self.operation(operation, args),
        };
        outcome.map_err(|stop| if in_guard && stop != Stop::Wait { Stop::Fail } else { stop })
    }

    fn operation(&mut self, operation: Operation, [a, b, c, d]: [Term; 4]) -> Outcome<Term> {
        use Operation as O;
        let count = |count: usize| Term::int(count as i64);
        Ok(match operation {
            O::View => self.view(a, Chain::VIEW),
            O::Own => self.view(a, 0),
            O::VectorSize => count(self.vector(a)?.size),
            O::StringSize => count(self.string_size(a)?),
            O::Size => count(self.size(a)?),
            O::Element => self.element(a, b)?,
            O::WithElement => self.with_element(a, b, c)?,
            O::NewVector | O::NewString => self.new_array(a, operation == O::NewString)?,
            O::Slice => self.slice(a, b, c)?,
            O::Join => self.join_arrays(a, b)?,
            O::Search => self.search_byte(a, b, c, d)?,
            O::Items => {
                let elements = self.vector(a)?.elements();
                self.new_list(&elements, Term::NIL)
            }
            O::Name => klic::principal(self.bound(a)?).0,
            O::Arity => count(klic::principal(self.bound(a)?).1.len()),
            O::Arg => self.argument(a, b).map(|(args, at)| args[at])?,
            O::WithArg => self.with_argument(a, b, c)?,
            O::NewFunctor => self.new_functor(a, b)?,
            O::Compare => Term::int(self.compare_standard(a, b)? as i64),
            O::Hash => self.hash(a)?,
            O::Alike => count(klic::are_alike(self.bound(a)?, self.bound(b)?).into()),
            O::Priority => Term::int(self.priority()),
            O::Unbound if a.is_var() => self.new_vector(vec![count(0), count(0), a]),
            O::Unbound => self.new_vector(vec![a]),
            O::MakeAtom => self.klic_text(a).map(|name| self.machine.atoms.intern(&name))?,
            O::AtomNumber => self.atom_name(a).map(|_| count(a.resolve().atom_index() as usize))?,
            O::Wrap => self.wrap(a, &|_| "_".into())?,
            O::Unwrap => self.unwrap(a)?,
            O::Module => match self.bound(a)? {
                name if self.machine.program.callable.iter().any(|module| module.0 == name) => {
                    self.new_compound(atom!("$module"), &[name])
                }
                name => name,
            },
            O::Goal => self.goal_of(a, b)?,
            O::Arguments => {
                let words: Vec<_> =
                    std::env::args_os().skip(1).map(|word| self.new_bytes(word.as_encoded_bytes())).collect();
                self.new_list(&words, Term::NIL)
            }
            O::Head | O::Commit | O::Row => unreachable!("these are not for any term"),
        })
    }
}

//! The primitives. Their names, modes and documentation are in the frontend's table.

mod answer;
mod call;
mod format;
mod goals;
mod input;
mod output;
mod port;
mod structure;
mod system;
mod text;

use crate::engine::{Outcome, Stop, Worker};
use crate::heap::{Allocate, Chain, State, Term};
use crate::program::{Code, Entry};
use crate::terms::subterms;
use input::Item;
use parlog_syntax::vocabulary::{Class, Order, Primitive};
use std::time::UNIX_EPOCH;
use text::Form;

fn require(holds: bool) -> Outcome {
    if holds { Ok(()) } else { Err(Stop::Fail) }
}

impl Worker {
    /// Runs the primitive at `site`. If it must wait, it leaves a goal record.
    #[inline(never)]
    pub fn run_primitive(&mut self, site: Entry, args: &[Term]) {
        if self.halt.is_some() {
            return;
        }
        let outcome = match self.site(site).code {
            Code::Primitive(Primitive::Call) => return self.call_with(site, args),
            // Another worker may have stopped this goal's domain.
            Code::Primitive(primitive) if primitive.class() == Class::Effect && self.domain.is(State::Ended) => return,
            Code::Primitive(primitive) => self.run_at(site, primitive, args),
            Code::Evaluate(template, in_guard) => {
                let value = self.evaluate_term(self.literal(template), args, in_guard);
                value.and_then(|value| self.unify_terms(args[args.len() - 1], value))
            }
            Code::Compare(accept, template, in_guard) => {
                let sides = self.literal(template);
                let order = self.compare_numbers(accept, [sides.arg(0), sides.arg(1)], args, in_guard);
                order.and_then(|order| require(order.is(accept)))
            }
            Code::Predicate(_) => unreachable!("a predicate has a task of its own"),
        };
        self.conclude(outcome, site, args);
    }

    /// The primitives that leave goal records of their own making.
    fn run_at(&mut self, site: Entry, primitive: Primitive, args: &[Term]) -> Outcome {
        use Primitive as P;
        match primitive {
            P::Branch => self.branch(site, [args[0], args[1], args[2], args[3]]),
            P::Goals => self.run_goals(args[0]),
            P::Throw => self.bound(args[0]).map(|ball| self.throw(ball, site, args))?,
            P::Yield if args.is_empty() => self.postpone_last(site, &[Term::NIL]),
            // This task's lazy variables are not labelled until it ends.
            P::Force if !self.dormant.is_empty() => self.postpone(site, args),
            P::Print | P::PrintTo | P::Ground | P::Force => {
                let (own, awaited) =
                    (&args[..primitive.arity()], if primitive == P::Force { Term::is_lazy } else { Term::is_var });
                let unseen =
                    args.get(own.len()).copied().unwrap_or_else(|| self.new_list(&own[own.len() - 1..], Term::NIL));
                match self.still_unseen(unseen, awaited) {
                    Some(unseen) => self.postpone(site, &[own, &[unseen]].concat()),
                    None if primitive == P::Ground => {}
                    None => return run(self, primitive, own),
                }
            }
            P::Native => return self.run_native(site, args),
            P::Set | P::Subset | P::Solve => {
                return match self.machine.program.search {
                    Some(search) => (search.run)(self, site, primitive, args),
                    None => Err(self.error_saying(
                        atom!("unsupported"),
                        &[],
                        "a search in a program that neither loads Prolog nor calls `set` or `subset`",
                    )),
                };
            }
            P::Watch => return self.watch(site, args),
            P::Serve => self.serve(site, args),
            P::Prioritise => return self.prioritise(site, args),
            P::PrintSoon => return self.print_soon(site, args),
            P::Randoms => return self.randoms(site, args),
            P::ReadTerms => return self.read_lazily(site, Item::Term, args),
            P::ReadLines => return self.read_lazily(site, Item::Line, args),
            P::ReadChars => return self.read_lazily(site, Item::Char, args),
            P::ReadFile => return self.read_file(site, args[0], args[1]),
            _ => return run(self, primitive, args),
        }
        Ok(())
    }

    /// Waits for the first `awaited` variable in a list of terms, and gives the parts that are yet to be
    /// seen. So a stream that arrives cell by cell is not walked again each time.
    pub fn still_unseen(&mut self, mut unseen: Term, awaited: fn(Term) -> bool) -> Option<Term> {
        while unseen.is_cons() {
            let variables: Vec<_> = subterms(unseen.head()).filter(|&part| awaited(part)).collect();
            unseen = self.new_list(&variables, unseen.tail());
            if let Some(&first) = variables.first() {
                self.wait_for(first);
                return Some(unseen);
            }
        }
        None
    }

    /// Binds an output. If that must wait, it does so apart, and the primitive is not run again.
    pub fn give(&mut self, output: Term, value: Term) -> Outcome {
        require(self.deliver(output, value))
    }

    /// A test in a guard that is not inlined. `None` if it must wait.
    #[inline(never)]
    pub fn check(&mut self, primitive: Primitive, term: Term) -> Option<bool> {
        let outcome = run(self, primitive, &[term]);
        self.waits.clear();
        (outcome != Err(Stop::Wait)).then_some(outcome.is_ok())
    }
}

/// For a primitive that waits for its argument and looks only at the top of it.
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

pub fn run(w: &mut Worker, primitive: Primitive, args: &[Term]) -> Outcome {
    use Primitive as P;
    let in_guard = w.birth != Chain::EMPTY;
    let standard = |w: &mut Worker, accept: Order| require(accept.is(w.compare_standard(args[0], args[1])?.into()));
    let evaluate = |w: &mut Worker, result: Term, expression: Term| {
        let value = w.evaluate_term(expression, &[], in_guard)?;
        w.unify_terms(result, value)
    };
    let read = |w: &mut Worker, item| match *args {
        [stream, result] => w.read(stream, item, result),
        _ => w.read(atom!("user_input"), item, args[0]),
    };
    match primitive {
        P::True | P::Yield | P::Force => Ok(()),
        P::Fail | P::False => Err(Stop::Fail),
        P::Call
        | P::Native
        | P::Branch
        | P::Goals
        | P::Throw
        | P::Watch
        | P::ReadTerms
        | P::ReadLines
        | P::ReadChars
        | P::ReadFile
        | P::Serve
        | P::Prioritise
        | P::PrintSoon
        | P::Set
        | P::Subset
        | P::Solve
        | P::Randoms => {
            unreachable!("these need their site")
        }
        P::Supervise => w.call_or_supervise(args),
        P::Apply => w.apply(args[0], args[1]),
        P::Try => w.try_goal(args[0], args[1]),
        P::Catch => w.catch(args[0], args[1]),
        P::Start => w.start_supervised(args[0], args[1], args[2], args[3]),
        P::Steer => w.steer(args[0], args[1]),
        P::Outcome => w.outcome(args[0]).and_then(|status| w.give(args[1], status)),
        P::Port => w.open_port(args[0], args[1]),
        P::Send => w.send(args[0], args[1]),
        P::Shut => w.shut(args[0]),
        P::Show | P::Grown => {
            if primitive == P::Show {
                w.show(args[0])
            } else {
                w.show_grown(args[0])
            }
            Ok(())
        }

        P::Settle => w.settle_head(args[0]),
        P::Forward => {
            w.forward(args[0], args[1]);
            Ok(())
        }
        P::Unify => w.unify_terms(args[0], args[1]),
        P::Assign => match args[0].resolve() {
            variable if variable.is_var() => w.unify_terms(variable, args[1]),
            bound => Err(w.error(atom!("uninstantiation_error"), &[bound])),
        },
        P::Match => w.match_one_way(args[0], args[1]),
        P::Identical => require(w.compare_identity(args[0], args[1])? == Order::EQUAL),
        P::NotIdentical => require(w.compare_identity(args[0], args[1])? == Order::UNLIKE),

        P::Is => evaluate(w, args[0], args[1]),
        P::Plus | P::Times => {
            let expression = w.new_compound(if primitive == P::Plus { atom!("+") } else { atom!("*") }, &args[..2]);
            evaluate(w, args[2], expression)
        }
        P::Less
        | P::AtMost
        | P::Greater
        | P::AtLeast
        | P::Equal
        | P::Different
        | P::Apart
        | P::OldLess
        | P::OldAtMost => {
            let accept = primitive.accepts().unwrap_or(Order::NONE);
            require(w.compare_numbers(accept, [args[0], args[1]], &[], in_guard)?.is(accept))
        }

        P::Ground => w.require_ground(args[0]),
        P::Var => require(args[0].resolve().is_var()),
        P::Nonvar => require(!args[0].resolve().is_var()),
        P::Data
        | P::Atom
        | P::Integer
        | P::Float
        | P::Number
        | P::String
        | P::Atomic
        | P::Compound
        | P::Callable
        | P::List => {
            let term = w.bound(args[0])?;
            require(type_test(primitive).is_some_and(|test| test(term)))
        }
        P::IsList => require(w.walk_list(args[0], drop)? == Some(Term::NIL)),

        P::Before => standard(w, Order::LESS),
        P::NotAfter => standard(w, Order::AT_MOST),
        P::After => standard(w, Order::GREATER),
        P::NotBefore => standard(w, Order::AT_LEAST),
        P::Compare => {
            let order = w.compare_standard(args[1], args[2])?;
            w.unify_terms(args[0], [atom!("<"), atom!("="), atom!(">")][(order as i8 + 1) as usize])
        }

        P::Functor => w.functor(args[0], args[1], args[2]),
        P::Arg => w.arg(args[0], args[1], args[2]),
        P::Univ => w.univ(args[0], args[1]),
        P::CopyTerm => {
            let copy = w.copy(args[0], Term::NIL);
            w.give(args[1], copy)
        }
        P::TermHash => w.hash(args[0]).and_then(|hash| w.give(args[1], hash)),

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
        | P::TermString => w.convert(primitive, args[0], args[1]),
        P::AtomNumber => w.atom_number(args[0], args[1]),
        P::CharCode => w.char_code(args[0], args[1]),
        P::AtomLength | P::StringLength => w.text_length(args[0], args[1]),
        P::AtomConcat => w.concat(args, Form::Atom),
        P::StringConcat => w.concat(args, Form::String),
        P::Concat => w.join_texts(args[0], "", args[1], Form::Atom),
        P::ConcatWith => w.join_or_split(args[0], args[1], args[2]),
        P::StringJoin => {
            w.atomic_text(args[1]).and_then(|separator| w.join_texts(args[0], &separator, args[2], Form::String))
        }
        P::SubAtom => w.sub_text(args, Form::Atom),
        P::SubString => w.sub_text(args, Form::String),
        P::SplitString => w.split_string(args),
        P::UpcaseAtom => w.change_case(args, str::to_uppercase, Form::Atom),
        P::DowncaseAtom => w.change_case(args, str::to_lowercase, Form::Atom),
        P::StringUpper => w.change_case(args, str::to_uppercase, Form::String),
        P::StringLower => w.change_case(args, str::to_lowercase, Form::String),
        P::CharType => w.char_type(args[0], args[1]),

        P::Write
        | P::Writeq
        | P::Writeln
        | P::WriteCanonical
        | P::Print
        | P::Nl
        | P::Tab
        | P::PutChar
        | P::FormatText
        | P::Format
        | P::Flush => w.write(primitive, atom!("user_output"), args),
        P::WriteTo
        | P::WriteqTo
        | P::WritelnTo
        | P::WriteCanonicalTo
        | P::PrintTo
        | P::NlTo
        | P::TabTo
        | P::PutCharTo
        | P::FlushTo => w.write(primitive, args[0], &args[1..]),
        P::FormatTo => w.format_to(args),

        P::Read | P::ReadFrom => read(w, Item::Term),
        P::ReadLine | P::ReadLineFrom => read(w, Item::Line),
        P::GetChar | P::GetCharFrom => read(w, Item::Char),
        P::PeekChar | P::PeekCharFrom => read(w, Item::Peek),
        P::Open => w.open_stream(args[0], args[1], args[2], Term::NIL),
        P::OpenWith => w.open_stream(args[0], args[1], args[2], args[3]),
        P::Close => w.close(args[0]),
        P::ExistsFile => require(std::path::Path::new(&*w.any_text(args[0])?).is_file()),

        P::Argv => {
            let arguments = w.arguments();
            w.give(args[0], arguments)
        }
        P::Getenv => w.getenv(args[0], args[1]),
        P::Halt => w.exit(Term::int(0)),
        P::HaltWith => w.exit(args[0]),
        P::GetTime => w.give_seconds(args[0], UNIX_EPOCH.elapsed().unwrap_or_default()),
        P::Clock => w.give_seconds(args[0], w.machine.world.started.elapsed()),
        P::Timer => w.timer(args[0], args[1]),
    }
}

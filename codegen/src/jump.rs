//! Tail calls as jumps: back to the start of a loop, or into a guest, whose clauses then stand in its host's function.
//!
//! In a function with guests every output is open, so that each predicate can have outputs of its own.

use crate::call::Departure;
use crate::names::{argument_names, ident};
use crate::predicate::Function;
use crate::signature::{Exit, Signature};
use crate::tokens::{Uses, assign, renamed, tuple};
use crate::value::Value;
use parlog_frontend::analyse::Body;
use parlog_frontend::kernel::PredicateId;
use proc_macro2::{Ident, Punct, Spacing, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;

/// The most clauses of guests in one function.
pub const MAX_GUEST_CLAUSES: usize = 40;
/// How deeply guests stand in guests, which spares rustc's stack.
const MAX_DEPTH: usize = 8;

/// A loop that a tail call can go to.
#[derive(Clone)]
pub struct Target {
    pub id: PredicateId,
    pub label: TokenStream,
    pub parameters: Vec<Ident>,
    /// The position of each output that is built front to back, and the variable that holds its hole.
    pub holes: Vec<(usize, Ident)>,
}

pub fn label(name: &str) -> TokenStream {
    let (tick, name) = (Punct::new('\'', Spacing::Joint), ident(name));
    quote! { #tick #name }
}

impl Function<'_> {
    /// Where the body's tail call goes, if it is a jump. A target that is not among the `loops` is a new guest.
    pub fn target(&mut self, body: &Body) -> Option<Target> {
        let id = body.tail?;
        if let Some(target) = self.loops.iter().find(|target| target.id == id) {
            // A loop must spend fuel in each round.
            return Some(target.clone()).filter(|_| !self.context.plans[id.0].is_part);
        }
        let predicate = &self.context.program[id];
        let fits = self.guests.contains(&id) && self.loops.len() <= MAX_DEPTH;
        self.room = self.room.checked_sub(predicate.clauses.len()).filter(|_| fits)?;
        let (signature, names) = (Signature::of(self.context, id), argument_names(predicate));
        let mut take = |at: usize, suffix| self.places.locals.take(&format!("{}{suffix}", names[at]));
        let mut parameters: Vec<_> = signature.passed.iter().map(|&at| take(at, "")).collect();
        parameters.extend(signature.is_deep.then(|| ident("guards")));
        let holes = signature.returned.iter().map(|&at| (at, take(at, "_hole"))).collect();
        Some(Target { id, label: label(&signature.function.to_string()), parameters, holes })
    }

    /// How a clause of the predicate with these `holes` ends, in a function with guests.
    pub fn filling(&self, holes: &[(usize, Ident)]) -> Exit {
        let jump = if self.loops[0].holes.is_empty() {
            quote! { return }
        } else {
            quote! { break 'done }
        };
        Exit::Fill(holes.iter().map(|(_, hole)| hole.clone()).collect(), jump)
    }

    /// The statements that end a body whose tail call is ready.
    pub fn jump(&mut self, target: &Target, Departure { values, fields, mark }: Departure) -> TokenStream {
        let is_back = self.loops.iter().any(|known| known.id == target.id);
        let target = &if is_back { target.clone() } else { self.sharing(target, &values, &fields) };
        let holes = target.holes.iter().map(|(_, hole)| hole.clone()).zip(fields);
        let arguments = target.parameters.iter().cloned().zip(values.iter().map(|value| value.tokens.clone()));
        let later = mark.as_ref().map(|mark| {
            let signature = Signature::of(self.context, target.id);
            let exit = if self.guests.is_empty() { self.exit() } else { self.filling(&target.holes) };
            let entry = &signature.entry;
            signature.leave_by(&values, &exit, |args| quote! { w.call_after(#mark, #entry, #args) })
        });
        let (first, go) = if is_back {
            let (next_round, again) = (assign(arguments), self.again(target));
            (assign(holes), quote! { #next_round #again; })
        } else {
            // All the predicates in one function keep the state of their deep guards in one variable.
            let shares_guards =
                self.loops.iter().any(|outer| outer.parameters.last().is_some_and(|last| last == "guards"));
            let is_own = |(name, value): &(Ident, TokenStream)| *name != value.to_string();
            let (holes, arguments) = (holes.filter(is_own), arguments.filter(is_own));
            let (shared, own): (Vec<_>, _) = arguments.partition(|(name, _)| shares_guards && name == "guards");
            let (reset, guest) = (assign(shared.into_iter()), self.guest(target));
            let uses = Uses::of(&guest);
            let (first, rest) =
                if mark.is_some() { (holes.collect(), own) } else { (Vec::new(), holes.chain(own).collect()) };
            let (rest, guest) = without_copies(rest, guest, &uses);
            let declarations = declare(&rest, &uses);
            (declare(&first, &uses).unwrap_or_default(), quote! { #reset #declarations #guest })
        };
        match mark {
            None => quote! { #first #go },
            Some(mark) => quote! { #first if w.finished(#mark) { #go } #later },
        }
    }

    /// A new guest takes over each variable of the loops round it that it is passed, since those have no more use for it.
    fn sharing(&self, guest: &Target, values: &[Value], fields: &[TokenStream]) -> Target {
        let variables = |target: &Target| {
            [target.parameters.clone(), target.holes.iter().map(|hole| hole.1.clone()).collect()].concat()
        };
        let mut free: FxHashMap<_, _> =
            self.loops.iter().flat_map(variables).map(|name| (name.to_string(), name)).collect();
        let mut guest = guest.clone();
        let parameters = guest.parameters.iter_mut().zip(values.iter().map(|value| &value.tokens));
        for (name, value) in parameters.chain(guest.holes.iter_mut().map(|hole| &mut hole.1).zip(fields)) {
            if let Some(outer) = free.remove(&value.to_string()) {
                *name = outer;
            }
        }
        guest
    }

    fn again(&self, Target { label, .. }: &Target) -> TokenStream {
        match () {
            () if self.plan.selection.is_wide() => quote! { return Flow::Again },
            () if self.is_in_block || self.loops.len() > 1 => quote! { continue #label },
            () => quote! { continue },
        }
    }

    /// A guest's loop, and what it does when it has picked no clause.
    fn guest(&mut self, target: &Target) -> TokenStream {
        let mut guest = Function::guest_of(self.context, self.tables, target);
        guest.places.locals = std::mem::take(&mut self.places.locals);
        guest.loops = self.loops.iter().chain([target]).cloned().collect();
        (guest.guests, guest.room, guest.outer_slots) = (self.guests, self.room, self.outer_slots);
        guest.outer_words = if guest.is_free { self.outer_words } else { 0 };
        let code = guest.filling_loop();
        (self.places.locals, self.room) = (guest.places.locals, guest.room);
        code
    }
}

type Bindings = Vec<(Ident, TokenStream)>;

/// Lets the code use a variable of its host, where it would only have another name for that.
fn without_copies(mut bindings: Bindings, code: TokenStream, uses: &Uses) -> (Bindings, TokenStream) {
    let mut names: Vec<(Ident, Ident)> = Vec::new();
    bindings.retain(|(name, value)| {
        let is_free = |value: &Ident| !uses.has(value) && names.iter().all(|(_, taken)| taken != value);
        let Some(same) = syn::parse2(value.clone()).ok().filter(|value| !uses.assigns(name) && is_free(value)) else {
            return true;
        };
        names.push((name.clone(), same));
        false
    });
    (bindings, renamed(code, &names))
}

/// A `let` for variables that the code after it `uses`.
fn declare(pairs: &[(Ident, TokenStream)], uses: &Uses) -> Option<TokenStream> {
    let patterns: Vec<_> = pairs.iter().map(|(name, _)| uses.pattern(name)).collect();
    let (patterns, values) = (tuple(&patterns), tuple(&pairs.iter().map(|(_, value)| value).collect::<Vec<_>>()));
    (!pairs.is_empty()).then(|| quote! { let #patterns = #values; })
}

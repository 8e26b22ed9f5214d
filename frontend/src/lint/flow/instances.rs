//! An *instance* is a predicate as some of its calls see it, and a *frame* is one clause of an instance.
//!
//! Each call of the library, or of a small predicate, has an instance of its own, so that two uses of `append` do not mix
//! their items. The calls of a large predicate share one. So do the calls within a recursion.

use super::graph::{Event, Node, ValueId};
use super::heads::Head;
use super::{Action, Effort, Flow, Site, Use};
use crate::kernel::{Goal, Mode, Origin, PredicateId, Program, Role};
use crate::lint::recursion::Recursion;
use parlog_syntax::source::{Sources, Span};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Copies within copies end here, as they must for a recursion that goes through `call/N`.
const MAX_DEPTH: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstanceId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FrameId(u32);

/// What stands round a goal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Setting {
    pub in_guard: bool,
    /// Somebody deals with its failure, which may then be the point.
    pub may_fail: bool,
    /// The same for an error.
    pub may_throw: bool,
}

pub struct Instance<'a> {
    pub predicate: PredicateId,
    pub heads: Rc<[Head<'a>]>,
    /// What the callers pass at an input, and what the clauses give at an output.
    pub args: Vec<Node>,
    pub setting: Setting,
    pub success: Event,
    /// Inside the library: the program's call that has led here, and the predicate that it names.
    pub entry: Option<(Span, PredicateId)>,
    /// The first to call it.
    pub caller: Option<InstanceId>,
    /// Instances with one number belong to one copy. Number 0 is shared by all callers.
    copy: usize,
    depth: usize,
}

pub struct Frame {
    pub instance: InstanceId,
    pub clause: usize,
    /// By the numbers that the clause's [`Head`] gives them.
    pub variables: Vec<Node>,
    pub commitment: Event,
}

pub struct Instances<'a> {
    all: Vec<Instance<'a>>,
    frames: Vec<Frame>,
    by_key: FxHashMap<(PredicateId, usize, Setting), InstanceId>,
    /// For each predicate that has an instance.
    heads: Vec<Option<Rc<[Head<'a>]>>>,
    /// For each predicate: does it come with the compiler?
    is_shipped: Vec<bool>,
    /// For each group of predicates, the number of frames in a copy of it.
    sizes: Vec<usize>,
    copies: usize,
    effort: Effort,
}

impl<'a> std::ops::Index<InstanceId> for Instances<'a> {
    type Output = Instance<'a>;

    fn index(&self, id: InstanceId) -> &Instance<'a> {
        &self.all[id.0 as usize]
    }
}

impl std::ops::Index<FrameId> for Instances<'_> {
    type Output = Frame;

    fn index(&self, id: FrameId) -> &Frame {
        &self.frames[id.0 as usize]
    }
}

impl std::ops::IndexMut<FrameId> for Instances<'_> {
    fn index_mut(&mut self, id: FrameId) -> &mut Frame {
        &mut self.frames[id.0 as usize]
    }
}

impl<'a> Instances<'a> {
    pub fn new(program: &Program, recursion: &Recursion, sources: &Sources, effort: Effort) -> Instances<'a> {
        let is_shipped: Vec<_> = program.ids().map(|id| sources.file(program[id].span.file).is_shipped()).collect();
        let (mut ids, mut sizes) = (Vec::from_iter(program.own_ids()), vec![0usize; is_shipped.len()]);
        ids.sort_by_key(|id| recursion.groups[id.0]);
        for id in ids {
            let own = recursion.groups[id.0];
            let others = program[id].callees().map(|callee| recursion.groups[callee.0]).filter(|&group| group != own);
            let size = others.map(|group| sizes[group]).fold(program[id].clauses.len(), usize::saturating_add);
            sizes[own] = sizes[own].saturating_add(size);
        }
        let heads = vec![None; sizes.len()];
        Instances {
            all: Vec::new(),
            frames: Vec::new(),
            by_key: Default::default(),
            heads,
            is_shipped,
            sizes,
            copies: 0,
            effort,
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = InstanceId> + use<> {
        (0..self.all.len() as u32).map(InstanceId)
    }

    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// Where to point for what stands at `span` in an instance: never into the library.
    pub fn place(&self, id: InstanceId, span: Span) -> Span {
        self[id].entry.map_or(span, |entry| entry.0)
    }

    fn new_copy(&mut self) -> usize {
        self.copies += 1;
        self.copies
    }
}

impl<'a> Flow<'a> {
    /// Starts from where the program does, and then from each predicate that is left, as a query could.
    pub(super) fn solve_from_roots(&mut self) -> Option<()> {
        let program = self.program;
        let is_free = |id: &PredicateId| program[*id].origin == Origin::Written && !self.instances.is_shipped[id.0];
        let (callers, mut rest): (_, Vec<_>) = (program.callers(), program.ids().filter(is_free).collect());
        // A predicate that is passed as a goal seems to have no caller, but has no callees of its own as a rule.
        rest.sort_by_key(|id| {
            (!callers[id.0].is_empty(), std::cmp::Reverse(self.instances.sizes[self.recursion.groups[id.0]]))
        });
        for id in program.directives.iter().copied().chain(program.main).chain(rest) {
            if self.instances.heads[id.0].is_none() {
                let copy = self.instances.new_copy();
                let root = self.instance(id, (copy, 0), Setting::default(), None, None);
                for (at, arg) in self.instances[root].args.clone().into_iter().enumerate() {
                    match program[id].modes[at] {
                        Mode::Input if program.main == Some(id) => self.program_arguments(arg, root),
                        Mode::Input => self.graph.add(arg, ValueId::UNKNOWN),
                        Mode::Output => self.graph.watch(arg, Use::Escape),
                    }
                }
                self.solve()?;
                self.unify_insides();
                self.solve()?;
            }
        }
        Some(())
    }

    /// Calls a predicate with these arguments. Gives its instance, unless the analysis has no room for one.
    pub(super) fn call(
        &mut self,
        caller: InstanceId,
        goal: &'a Goal,
        id: PredicateId,
        setting: Setting,
        args: Vec<Node>,
    ) -> Option<InstanceId> {
        let (instances, groups) = (&mut self.instances, &self.recursion.groups);
        let Instance { predicate, copy, depth, entry, .. } = instances[caller];
        let is_shipped = instances.is_shipped[id.0];
        let is_part = matches!(self.program[id].origin, Origin::Auxiliary(role, _) if role != Role::Closure);
        let has_room = |frames: usize| instances.frames.len() < frames && depth < MAX_DEPTH;
        let is_small = instances.sizes[groups[id.0]] <= instances.effort.copied_size;
        let copy = if is_part
            || groups[id.0] == groups[predicate.0]
            || (is_shipped && goal.predicate().and(entry).is_some())
        {
            (copy, depth)
        } else if (is_shipped && has_room(2 * instances.effort.frames))
            || (is_small && has_room(instances.effort.frames))
        {
            (instances.new_copy(), depth + 1)
        } else if is_shipped {
            return None;
        } else {
            (0, 0)
        };
        let entry = is_shipped.then(|| entry.unwrap_or((goal.span, id)));
        let callee = self.instance(id, copy, setting, entry, Some(caller));
        for at in self.program[id].positions(Mode::Input) {
            self.graph.watch(args[at], Use::Flow(self.instances[callee].args[at]));
        }
        self.sites.push(Site { goal, caller, callee, args });
        Some(callee)
    }

    fn instance(
        &mut self,
        id: PredicateId,
        (copy, depth): (usize, usize),
        setting: Setting,
        entry: Option<(Span, PredicateId)>,
        caller: Option<InstanceId>,
    ) -> InstanceId {
        let next = InstanceId(self.instances.all.len() as u32);
        let instance = *self.instances.by_key.entry((id, copy, setting)).or_insert(next);
        if instance != next {
            return instance;
        }
        let predicate = &self.program[id];
        let heads = &mut self.instances.heads[id.0];
        let heads = Rc::clone(
            heads.get_or_insert_with(|| self.patterns.heads(self.program, predicate, &mut self.names).into()),
        );
        let (args, success): (Vec<_>, _) =
            (predicate.modes.iter().map(|_| self.graph.node()).collect(), self.graph.event());
        for (clause, head) in heads.iter().enumerate() {
            let mut variables = vec![None; head.given];
            let (open, tested): (Vec<_>, Vec<_>) =
                head.inputs.iter().partition(|input| self.patterns[input.1].is_open());
            for (at, pattern) in open {
                for &number in &self.patterns[pattern].variables {
                    variables[number] = Some(args[at]);
                }
            }
            let variables = variables.into_iter().map(|node| node.unwrap_or_else(|| self.graph.node())).collect();
            let (frame, commitment) = (FrameId(self.instances.frames.len() as u32), self.graph.event());
            self.instances.frames.push(Frame { instance, clause, variables, commitment });
            let matches: Vec<_> =
                tested.into_iter().map(|(at, pattern)| self.query(frame, pattern, args[at])).collect();
            self.graph.after(&matches, Action::Guard(frame));
        }
        self.instances.all.push(Instance { predicate: id, heads, args, setting, success, entry, caller, copy, depth });
        instance
    }
}

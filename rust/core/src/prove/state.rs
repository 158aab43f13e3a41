//! What follows from the decisions so far, if the cost is to be at most the target.

use super::clauses::Clauses;
use super::literal::Literal;
use super::paths::{Paths, RiseId};
use super::problem::{BACKWARD, FORWARD, Problem};
use super::rivals::Rivals;
use super::trail::{Reason, Trail};
use crate::model::Time;

/// The decisions cannot all stand. [`State::conflict`] says why.
pub struct Conflict;

pub struct State {
    pub target: Time,
    pub trail: Trail,
    pub paths: Paths,
    pub clauses: Clauses,
    /// Literals that hold, and cannot all hold.
    pub conflict: Vec<Literal>,
    /// Steps of about equal cost so far. Unlike time, it is the same in every run.
    pub work: u64,
    /// By node, the rivals to which it has no arc yet.
    pub open: Rivals,
    /// By direction and node, the rivals that come after it.
    followers: [Rivals; 2],
    /// How many literals of the trail the clauses have seen, and how many are arcs.
    watched: usize,
    linked: usize,
    /// The history's length at each decision.
    marks: Vec<RiseId>,
}

impl State {
    /// With no target yet.
    pub fn new(problem: &Problem) -> Self {
        let mut open = Rivals::new(problem);
        for &[first, second] in &problem.pairs {
            open.toggle(problem, first as usize, second as usize);
            open.toggle(problem, second as usize, first as usize);
        }
        Self {
            target: Time::MAX,
            trail: Trail::new(problem.pairs.len()),
            paths: Paths::new(problem),
            clauses: Clauses::new(problem.pairs.len()),
            conflict: Vec::new(),
            work: problem.pairs.len() as u64,
            open,
            followers: [Rivals::new(problem), Rivals::new(problem)],
            watched: 0,
            linked: 0,
            marks: Vec::new(),
        }
    }

    /// Undoes every decision. What was learnt for a higher target holds for this one too.
    pub fn lower_target(&mut self, problem: &Problem, target: Time) -> Result<(), Conflict> {
        assert!(target <= self.target);
        self.backtrack(problem, 0);
        self.target = target;
        for (node, details) in problem.nodes.iter().enumerate() {
            if self.joined(node, node) - details.duration > target {
                return Err(Conflict);
            }
            self.force_orders(problem, FORWARD, node);
        }
        Ok(())
    }

    /// The longest path through an arc from `first` to `second`.
    #[inline]
    pub fn joined(&self, first: usize, second: usize) -> Time {
        self.paths.length(FORWARD, first) + self.paths.length(BACKWARD, second)
    }

    pub fn decide(&mut self, literal: Literal) {
        if self.marks.is_empty() {
            self.paths.make_facts();
        }
        self.marks.push(self.paths.mark());
        self.trail.decide(literal);
    }

    /// Keeps the first `level` decisions.
    pub fn backtrack(&mut self, problem: &Problem, level: usize) {
        if level >= self.trail.level() {
            return;
        }
        let length = self.trail.length_at(level);
        for place in length..self.linked {
            self.toggle_arc(problem, self.trail.literals[place]);
        }
        (self.watched, self.linked) = (length, length);
        self.trail.undo_to(level);
        self.paths.undo_to(self.marks[level]);
        self.marks.truncate(level);
    }

    /// Sets all that follows. Clauses go first, as they are cheaper than paths.
    pub fn propagate(&mut self, problem: &Problem) -> Result<(), Conflict> {
        loop {
            while let Some(&literal) = self.trail.literals.get(self.watched) {
                self.watched += 1;
                if let Err(clause) =
                    self.clauses.propagate(!literal, &mut self.trail, &mut self.work)
                {
                    self.clauses.note_use(clause);
                    self.conflict.clear();
                    self.conflict.extend(self.clauses.literals(clause).iter().map(|&it| !it));
                    return Err(Conflict);
                }
            }
            let Some(&literal) = self.trail.literals.get(self.linked) else { return Ok(()) };
            self.linked += 1;
            self.link(problem, literal)?;
        }
    }

    /// Lists the earlier literals from which one follows.
    #[inline]
    pub fn explain(&self, literal: Literal, causes: &mut Vec<Literal>) {
        match self.trail.reason(literal) {
            Reason::Decision => unreachable!("a decision follows from nothing"),
            Reason::Clause(clause) => {
                let others = self.clauses.literals(clause).iter().filter(|&&it| it != literal);
                causes.extend(others.map(|&it| !it));
            }
            Reason::NoRoom(rises) => self.paths.explain_excess(rises, self.target, causes),
        }
    }

    #[inline]
    fn toggle_arc(&mut self, problem: &Problem, literal: Literal) {
        let ends = problem.ends(literal);
        for direction in [FORWARD, BACKWARD] {
            self.open.toggle(problem, ends[direction], ends[1 - direction]);
            self.followers[direction].toggle(problem, ends[direction], ends[1 - direction]);
        }
    }

    /// Makes an order an arc. Every new path goes through it, so only that one can be too long.
    fn link(&mut self, problem: &Problem, literal: Literal) -> Result<(), Conflict> {
        self.work += 3;
        self.toggle_arc(problem, literal);
        let [first, second] = problem.ends(literal);
        if self.joined(first, second) > self.target {
            let rises = [self.paths.latest(FORWARD, first), self.paths.latest(BACKWARD, second)];
            self.conflict.clear();
            self.conflict.push(literal);
            self.paths.explain_excess(rises, self.target, &mut self.conflict);
            return Err(Conflict);
        }
        self.spread(problem, FORWARD, first, second, literal)?;
        self.spread(problem, BACKWARD, second, first, literal)
    }

    /// Lengthens the paths that lead on from a new arc.
    #[inline(always)]
    fn spread(
        &mut self,
        problem: &Problem,
        direction: usize,
        from: usize,
        to: usize,
        literal: Literal,
    ) -> Result<(), Conflict> {
        let mark = self.paths.mark();
        let length = self.paths.length(direction, from) + problem.nodes[to].duration;
        let cause = self.paths.latest(direction, from);
        self.paths.raise(direction, to, length, cause, || Some(literal));
        // The history is the queue too.
        let mut rise = mark;
        while rise < self.paths.mark() {
            if let Some(node) = self.paths.node_if_latest(direction, rise) {
                if node == from {
                    // The arc closes a cycle.
                    self.conflict.clear();
                    self.paths.explain_since(rise, mark, &mut self.conflict);
                    return Err(Conflict);
                }
                self.raise_followers(problem, direction, node, rise);
                self.force_orders(problem, direction, node);
            }
            rise += 1;
        }
        Ok(())
    }

    #[inline(always)]
    fn raise_followers(&mut self, problem: &Problem, direction: usize, node: usize, rise: RiseId) {
        let paths = &mut self.paths;
        let length = paths.length(direction, node);
        for arc in problem.arcs[direction].get(node) {
            let next = arc.to as usize;
            let through = length + arc.wait + problem.nodes[next].duration;
            paths.raise(direction, next, through, rise, || None);
        }
        self.followers[direction].for_each(problem, node, |next| {
            let literal = || Some(problem.precedes(direction, node, next));
            paths.raise(direction, next, length + problem.nodes[next].duration, rise, literal);
        });
    }

    /// Puts first each rival for which there is no room after the node.
    #[inline(always)]
    fn force_orders(&mut self, problem: &Problem, direction: usize, node: usize) {
        let Self { paths, trail, open, target, work, .. } = self;
        let room = *target - paths.length(direction, node);
        *work += 6;
        open.for_each(problem, node, |rival| {
            if paths.length(1 - direction, rival) > room {
                let literal = !problem.precedes(direction, node, rival);
                // A pair that is set the other way fails when it becomes an arc.
                if !trail.holds(literal) && !trail.holds(!literal) {
                    let rises = [paths.latest(direction, node), paths.latest(1 - direction, rival)];
                    trail.set(literal, Reason::NoRoom(rises));
                }
            }
        });
    }
}

//! Turns a conflict into a clause, at its first unique implication point, and jumps back.

use super::branching::Branching;
use super::literal::Literal;
use super::problem::Problem;
use super::state::State;
use super::trail::Reason;

/// How many reasons deep a literal is followed, to see whether the others imply it.
const MOST_DEPTH: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// It is in the clause, or follows from those that are.
    Implied,
    NotImplied,
}

pub struct Learner {
    /// By pair.
    marks: Vec<Mark>,
    marked: Vec<usize>,
    /// Literals that hold and cannot all hold. The clause is their negation.
    nogood: Vec<Literal>,
    causes: Vec<Literal>,
}

impl Learner {
    pub fn new(pairs: usize) -> Self {
        let marks = vec![Mark::Unseen; pairs];
        Self { marks, marked: Vec::new(), nogood: Vec::new(), causes: Vec::new() }
    }

    /// Learns from the state's conflict. False if that rests on no decision: the target is refuted.
    pub fn learn(
        &mut self,
        problem: &Problem,
        state: &mut State,
        branching: &mut Branching,
    ) -> bool {
        let level = state.conflict.iter().map(|&it| state.trail.level_of(it)).max().unwrap_or(0);
        if level == 0 {
            return false;
        }
        // An overload may have arisen some decisions before it was looked for.
        state.backtrack(problem, level);
        let pivot = self.resolve(state);
        branching.note_conflict(problem, &self.marked);
        self.minimise(state);
        state.work += 4 * self.marked.len() as u64;
        for pair in self.marked.drain(..) {
            self.marks[pair] = Mark::Unseen;
        }
        self.assert(problem, state, pivot);
        true
    }

    fn mark(&mut self, literal: Literal, mark: Mark) {
        self.marks[literal.pair()] = mark;
        self.marked.push(literal.pair());
    }

    /// Replaces literals of the last level by their causes until one is left, and returns that.
    /// Those of earlier levels are then in `nogood`.
    fn resolve(&mut self, state: &mut State) -> Literal {
        self.nogood.clear();
        self.causes.clone_from(&state.conflict);
        let (mut unresolved, mut place) = (0, state.trail.literals.len());
        loop {
            while let Some(cause) = self.causes.pop() {
                let level = state.trail.level_of(cause);
                if level > 0 && self.marks[cause.pair()] == Mark::Unseen {
                    self.mark(cause, Mark::Implied);
                    if level == state.trail.level() {
                        unresolved += 1;
                    } else {
                        self.nogood.push(cause);
                    }
                }
            }
            let is_marked = |it: &Literal| self.marks[it.pair()] == Mark::Implied;
            place = state.trail.literals[..place].iter().rposition(is_marked).expect("one is left");
            let literal = state.trail.literals[place];
            unresolved -= 1;
            if unresolved == 0 {
                return literal;
            }
            if let Reason::Clause(clause) = state.trail.reason(literal) {
                state.clauses.note_use(clause);
            }
            state.explain(literal, &mut self.causes);
        }
    }

    /// Drops the literals that follow from the others.
    fn minimise(&mut self, state: &State) {
        let mut nogood = std::mem::take(&mut self.nogood);
        let levels = nogood.iter().fold(0, |levels, &it| levels | level_bit(state, it));
        nogood.retain(|&literal| !self.has_implied_causes(state, literal, levels, 0));
        self.nogood = nogood;
    }

    /// `levels` has a bit for each level of the clause. A literal of another cannot follow from it.
    fn has_implied_causes(
        &mut self,
        state: &State,
        literal: Literal,
        levels: u64,
        depth: usize,
    ) -> bool {
        if depth > MOST_DEPTH || matches!(state.trail.reason(literal), Reason::Decision) {
            return false;
        }
        let first = self.causes.len();
        state.explain(literal, &mut self.causes);
        let are_implied = (first..self.causes.len()).all(|place| {
            let cause = self.causes[place];
            if state.trail.level_of(cause) == 0 {
                return true;
            }
            if self.marks[cause.pair()] == Mark::Unseen {
                let is_implied = levels & level_bit(state, cause) != 0
                    && self.has_implied_causes(state, cause, levels, depth + 1);
                self.mark(cause, if is_implied { Mark::Implied } else { Mark::NotImplied });
            }
            self.marks[cause.pair()] == Mark::Implied
        });
        self.causes.truncate(first);
        are_implied
    }

    /// Goes back to the first level at which the clause rules out the pivot, and sets that.
    fn assert(&mut self, problem: &Problem, state: &mut State, pivot: Literal) {
        let level_at = |&place: &usize| state.trail.level_of(self.nogood[place]);
        let Some(latest) = (0..self.nogood.len()).max_by_key(level_at) else {
            state.backtrack(problem, 0);
            return state.trail.set(!pivot, Reason::Decision);
        };
        self.nogood.swap(0, latest);
        state.backtrack(problem, state.trail.level_of(self.nogood[0]));
        self.nogood.insert(0, pivot);
        for literal in &mut self.nogood {
            *literal = !*literal;
        }
        let clause = state.clauses.add(&self.nogood, 1.0);
        state.trail.set(!pivot, Reason::Clause(clause));
    }
}

fn level_bit(state: &State, literal: Literal) -> u64 {
    1 << (state.trail.level_of(literal) % 64)
}

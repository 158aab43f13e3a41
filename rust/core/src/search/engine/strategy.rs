//! Strategies decide which tasks are run, and what becomes of their outcomes.

use crate::model::Plan;
use crate::search::engine::budget::{IterationBudget, StopCondition};

/// A source of tasks for the runner. It must decide from its outcomes and its seed alone, so that
/// the result does not depend on threads or timing.
pub trait Strategy: Send {
    /// A bounded piece of work whose outcome depends on nothing but itself.
    type Task: Send;
    type Outcome: Send;
    /// A thread's working memory, kept from one task to the next.
    type Workspace: Default;

    /// The next task, unless more outcomes are needed first. With none under way, `None` ends the
    /// search.
    fn next_task(&mut self, stop: StopCondition<'_>) -> Option<Self::Task>;

    /// How many iterations a task asks for.
    fn iterations(task: &Self::Task) -> u64;

    /// Does a task, on any thread.
    fn run(
        task: &Self::Task,
        workspace: &mut Self::Workspace,
        budget: &mut IterationBudget<'_>,
    ) -> Self::Outcome;

    /// Takes the outcome of the oldest task, and improves `best` if it can. A task that was stopped
    /// before its first iteration has none. `is_last` says that no other will come.
    fn accept(
        &mut self,
        task: &Self::Task,
        outcome: Option<Self::Outcome>,
        is_last: bool,
        best: &mut Plan,
    );
}

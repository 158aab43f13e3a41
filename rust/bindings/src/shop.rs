//! A shop in the core's form, and what can be computed from it.

use std::cell::RefCell;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use titov_core::construct::{CandidateRule, Kernel, Options, Solver, Stage};
use titov_core::model::Clock;
use titov_core::{Cost, Equipment, Plan, ShopError, Time, bound, prove, search};

use crate::constraints::GivenConstraints;
use crate::errors::bad_instance;
use crate::interrupt::interruptibly;
use crate::objective::Terms;
use crate::plan::{Initial, PlanTuple, from_python, to_python};

/// Work on up to this many operations is over too soon to need a thread that watches for Ctrl-C.
const QUICK_OPERATIONS: usize = 4000;
const QUICK_OPERATIONS_TRYING_ALL: usize = 200;
const QUICK_OPERATIONS_FOR_BOUND: usize = 100_000;
/// The allowance for a shop that is not plain, whose stages take longer.
const GENERAL_SLOWDOWN: usize = 10;

thread_local! {
    /// Serves the quick shops. A large one has a thread of its own, whose memory goes with it.
    static SOLVER: RefCell<Solver> = RefCell::default();
}

/// `(job, machine, unit, start, end, rule, target, overrun, [(job, overrun, utility)])`
type StageTuple = (usize, usize, u32, Time, Time, u8, Time, Time, Vec<(usize, Time, Option<f64>)>);

type Spans = Vec<[Time; 2]>;

/// `(calendars, [(calendar, [(available, downtime)])])`, by machine and then by unit
type EquipmentTuple = (Vec<Spans>, Vec<(Option<usize>, Vec<(Time, Spans)>)>);

/// `(spans, horizon)`
type ClockTuple = (Option<Spans>, Time);

pub fn options(all_candidates: bool, portable: bool, sparse: bool) -> Options {
    let candidate_rule = if all_candidates { CandidateRule::All } else { CandidateRule::Conflict };
    Options { candidate_rule, kernel: Kernel { portable, sparse, general: false } }
}

#[pyclass(frozen, module = "titov._native")]
pub struct Shop(pub titov_core::Shop);

impl Shop {
    /// Whether even the worst shape of this size is done before Ctrl-C could be missed.
    fn is_quick(&self, candidate_rule: CandidateRule) -> bool {
        let mut most = match candidate_rule {
            CandidateRule::Conflict => QUICK_OPERATIONS,
            CandidateRule::All => QUICK_OPERATIONS_TRYING_ALL,
        };
        if !self.0.is_plain() {
            most /= GENERAL_SLOWDOWN;
        }
        self.0.operation_count() <= most
    }

    fn run(
        &self,
        py: Python<'_>,
        options: Options,
        trace: Option<&mut Vec<Stage>>,
    ) -> PyResult<Plan> {
        interruptibly(py, self.is_quick(options.candidate_rule), |stop| {
            let mut plan = Plan::default();
            SOLVER
                .with_borrow_mut(|solver| solver.solve(&self.0, options, &mut plan, trace, stop))?;
            Ok(plan)
        })
    }
}

#[pymethods]
impl Shop {
    #[new]
    #[pyo3(signature = (
        route_lengths, machines, durations, release, available,
        equipment=None, objective=None, clock=None, constraints=None,
    ))]
    #[expect(clippy::too_many_arguments, reason = "one for each part of a shop")]
    fn new(
        route_lengths: PyReadonlyArray1<'_, i64>,
        machines: PyReadonlyArray1<'_, i32>,
        durations: PyReadonlyArray1<'_, i64>,
        release: PyReadonlyArray1<'_, i64>,
        available: PyReadonlyArray1<'_, i64>,
        equipment: Option<EquipmentTuple>,
        objective: Option<Terms<'_>>,
        clock: Option<ClockTuple>,
        constraints: Option<GivenConstraints<'_>>,
    ) -> PyResult<Self> {
        let (lengths, release) = (route_lengths.as_slice()?, release.as_slice()?);
        let (machines, durations) = (machines.as_slice()?, durations.as_slice()?);
        let available = available.as_slice()?;
        let build = || -> Result<_, ShopError> {
            let mut shop = titov_core::Shop::default();
            shop.reserve(machines.len());
            available.iter().try_for_each(|&time| shop.add_machine(time))?;
            let mut steps = machines.iter().map(|&m| i64::from(m)).zip(durations.iter().copied());
            for (&length, &time) in lengths.iter().zip(release) {
                shop.add_job(time, steps.by_ref().take(length as usize))?;
            }
            if let Some((calendars, groups)) = equipment {
                let mut equipment = Equipment::new(calendars);
                for (hours, units) in groups {
                    equipment.add_machine(hours, units);
                }
                shop.equip(equipment);
            }
            Ok(shop)
        };
        let mut shop = build().map_err(bad_instance)?;
        if let Some(terms) = objective {
            shop.set_objective(terms.to_objective()?);
        }
        if let Some((spans, horizon)) = clock {
            shop.set_clock(Clock::new(spans, horizon));
        }
        if let Some(constraints) = constraints {
            shop.constrain(constraints.to_constraints(shop.operation_count())?);
        }
        Ok(Self(shop))
    }

    #[pyo3(signature = (all_candidates, portable=false, sparse=false))]
    fn solve<'py>(
        &self,
        py: Python<'py>,
        all_candidates: bool,
        portable: bool,
        sparse: bool,
    ) -> PyResult<PlanTuple<'py>> {
        Ok(to_python(py, self.run(py, options(all_candidates, portable, sparse), None)?))
    }

    fn left_shift<'py>(&self, py: Python<'py>, order: Initial<'py>) -> PlanTuple<'py> {
        let mut plan = from_python(&self.0, order);
        py.detach(|| search::left_shift(&self.0, &mut plan));
        to_python(py, plan)
    }

    fn repair<'py>(
        &self,
        py: Python<'py>,
        plan: Initial<'py>,
        is_new: Vec<bool>,
        may_displace: bool,
    ) -> PlanTuple<'py> {
        let mut plan = from_python(&self.0, plan);
        py.detach(|| search::repair(&self.0, &mut plan, &is_new, may_displace));
        to_python(py, plan)
    }

    /// What the search would return if it ended with this plan, after the plan's iterations.
    fn finish<'py>(&self, py: Python<'py>, plan: Initial<'py>) -> PlanTuple<'py> {
        let mut plan = from_python(&self.0, plan);
        py.detach(|| search::finish(&self.0, &mut plan));
        to_python(py, plan)
    }

    #[pyo3(signature = (all_candidates, portable=false, sparse=false))]
    fn trace(
        &self,
        py: Python<'_>,
        all_candidates: bool,
        portable: bool,
        sparse: bool,
    ) -> PyResult<Vec<StageTuple>> {
        let mut stages = Vec::new();
        self.run(py, options(all_candidates, portable, sparse), Some(&mut stages))?;
        let convert = |stage: Stage| {
            py.check_signals()?;
            let Stage { job, machine, unit, start, end, rule, target, overrun, trials, .. } = stage;
            let trials = trials.iter().map(|trial| (trial.job, trial.overrun, trial.utility));
            Ok((job, machine, unit, start, end, rule as u8, target, overrun, trials.collect()))
        };
        stages.into_iter().map(convert).collect()
    }

    /// What keeps the prover from this shop, if anything does.
    fn proof_obstacle(&self) -> Option<String> {
        prove::pair_count(&self.0).err().map(|obstacle| obstacle.to_string())
    }

    fn lower_bound(&self, py: Python<'_>) -> PyResult<Time> {
        let is_quick = self.0.operation_count() <= QUICK_OPERATIONS_FOR_BOUND;
        interruptibly(py, is_quick, |stop| bound::makespan_bound(&self.0, stop))
    }

    fn cost_bound(&self, py: Python<'_>) -> PyResult<Cost> {
        let is_quick = self.is_quick(CandidateRule::Conflict);
        interruptibly(py, is_quick, |stop| bound::cost_bound(&self.0, stop))
    }
}

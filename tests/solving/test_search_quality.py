"""The search stays good, also when its pinned results change on purpose."""

from statistics import mean

import titov

TA01_BEST_KNOWN = 1231
SEEDS, ITERATIONS = range(16), 50_000
# A sound search is at about 1 %. With only swaps of neighbours it is at 1.9 %, and with a wrong
# estimate, or with moves at only one end of a block, above 3 %.
MOST_MEAN_GAP = 0.015


def test_the_search_comes_close_to_the_best_known_makespan_of_ta01():
    ta01 = titov.generate(15, 15)
    plans = [titov.solve(ta01, iterations=ITERATIONS, seed=seed) for seed in SEEDS]
    for plan in plans:
        titov.validate(ta01, plan)
    assert mean(plan.makespan for plan in plans) / TA01_BEST_KNOWN - 1 <= MOST_MEAN_GAP

"""A generalised assignment problem by Lagrangian relaxation, in a compiled loop. Needs Numba.

Each job goes to at most one agent, and each agent has a limited number of hours. Put a price on
each job in place of the first rule, and the problem falls apart into one knapsack for each agent.
The prices plus the knapsacks' optima bound the profit. Subgradient steps lower that bound, and
each round's choices are repaired into an assignment.
"""

import numba
import numpy as np

from knapcore import lowlevel

ROUNDS = 600
STEP_DECAY = 0.99
NOBODY = -1


def make_problem(agents: int, jobs: int, seed: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The profit and the hours of each job with each agent, and the agents' capacities."""
    rng = np.random.default_rng(seed)
    profits, hours = rng.integers(10, 50, (agents, jobs)), rng.integers(5, 25, (agents, jobs))
    return profits, hours, hours.sum(axis=1) * 4 // (5 * agents)


@numba.njit
def relax(profits, hours, capacities, prices, chosen):
    """Writes each agent's best jobs at these prices into `chosen`, and returns the bound."""
    agents, jobs = profits.shape
    # The arrays go by address, so they must outlive the call: see docs/compiled.md.
    values, totals = np.empty((agents, jobs)), np.empty(3)
    bound = prices.sum()
    for agent in range(agents):
        for job in range(jobs):
            values[agent, job] = profits[agent, job] - prices[job]
        status = lowlevel.solve_real(
            jobs,
            values[agent].ctypes.data,
            hours[agent].ctypes.data,
            0,  # one copy of each
            capacities[agent],
            np.inf,
            chosen[agent].ctypes.data,
            totals.ctypes.data,
        )
        if status < 0:
            raise ValueError("knapcore refused a knapsack")
        bound += totals[2]
    return bound


@numba.njit
def repair(profits, hours, capacities, chosen, owners):
    """Gives each job to the best agent that chose it, then the rest to the best with time left."""
    agents, jobs = profits.shape
    left, profit = capacities.copy(), 0
    owners[:] = NOBODY
    for least_choice in (1, 0):
        for job in range(jobs):
            best = NOBODY
            for agent in range(agents if owners[job] == NOBODY else 0):
                possible = chosen[agent, job] >= least_choice and hours[agent, job] <= left[agent]
                if possible and (best == NOBODY or profits[agent, job] > profits[best, job]):
                    best = agent
            if best != NOBODY:
                owners[job] = best
                left[best] -= hours[best, job]
                profit += profits[best, job]
    return profit


@numba.njit
def assign(profits, hours, capacities):
    """The agent of each job in the best assignment found, its profit, and a bound on any other."""
    jobs = profits.shape[1]
    prices, chosen = np.zeros(jobs), np.empty_like(hours)
    owners, best_owners = np.empty(jobs, np.int64), np.full(jobs, NOBODY)
    best, lowest, step = 0, np.inf, 1.0
    for _ in range(ROUNDS):
        bound = relax(profits, hours, capacities, prices, chosen)
        lowest = min(lowest, bound)
        profit = repair(profits, hours, capacities, chosen, owners)
        if profit > best:
            best, best_owners = profit, owners.copy()
        demand = chosen.sum(axis=0) - 1
        if lowest < best + 1 or not demand.any():
            break
        prices = np.maximum(prices + step * (bound - best) / (demand**2).sum() * demand, 0)
        step *= STEP_DECAY
    return best_owners, best, lowest


if __name__ == "__main__":
    owners, profit, bound = assign(*make_problem(agents=5, jobs=40, seed=1))
    print(
        f"{(owners != NOBODY).sum()} of {len(owners)} jobs are assigned, for a profit of {profit}"
    )
    print(f"No assignment has a profit above {int(bound)}")

"""Pick nine players under a salary cap, with limits by position, and show the next best."""

import numpy as np

import knapcore

SALARY_CAP = 50_000
# The least and the most players of each position.
POSITIONS = {"QB": (1, 1), "RB": (2, 3), "WR": (3, 4), "TE": (1, 2), "DST": (1, 1)}

# A made-up pool of 300 players, whose expected points roughly follow their salaries.
rng = np.random.default_rng(7)
position = rng.choice(list(POSITIONS), 300, p=[0.15, 0.25, 0.4, 0.13, 0.07])
salary = 100 * rng.integers(30, 96, 300)
points = np.round(salary / 400 * rng.uniform(0.7, 1.3, 300), 1)

best = knapcore.solve(
    points,
    salary,
    SALARY_CAP,
    min_count=9,
    max_count=9,
    groups=position,
    min_per_group={name: least for name, (least, _) in POSITIONS.items()},
    max_per_group={name: most for name, (_, most) in POSITIONS.items()},
    alternatives=3,
)

for player in best.selected:
    print(f"player {player:3}  {position[player]:4}{salary[player]:6}{points[player]:6.1f}")
print(f"{best.value} points for {best.weight}")
for other in best.alternatives:
    change = other.counts - best.counts
    leaving, joining = np.flatnonzero(change < 0), np.flatnonzero(change > 0)
    print(f"{other.value} points with players {joining} in place of {leaving}")

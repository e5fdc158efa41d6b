"""Load a van by weight and volume from a spreadsheet, with the promised deliveries on board."""

from pathlib import Path

import knapcore

problem = knapcore.read(
    Path(__file__).with_name("van.csv"),
    weight=["Weight", "Volume"],
    capacity=[900, 8.5],
    min_copies="Promised",
)
best = knapcore.solve(problem)

for name, count in zip(best.names, best.counts[best.selected], strict=True):
    print(f"{count} × {name}")
print(f"A profit of {best.value}, with", best.weight)

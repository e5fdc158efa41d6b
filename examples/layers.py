"""Choose the bits for each layer of a network, for the least loss within a size budget."""

import numpy as np

import knapcore

BITS = np.array([2, 3, 4, 8])
# Each layer's parameters, and how much its rounding error harms the output. Both are made up.
LAYERS = {
    "embedding": (3_100_000, 0.6),
    "attention 1": (1_050_000, 2.4),
    "feed-forward 1": (2_100_000, 1.1),
    "attention 2": (1_050_000, 1.7),
    "feed-forward 2": (2_100_000, 0.8),
    "head": (510_000, 5.0),
}
BUDGET = 4_800_000  # bytes

parameters, sensitivity = np.array(list(LAYERS.values())).T
# One item for each layer at each width. The error falls with the square of the rounding step.
layer = np.repeat(list(LAYERS), len(BITS))
size = np.outer(parameters, BITS / 8).ravel()
loss = np.outer(sensitivity, 4.0**-BITS).ravel()

best = knapcore.solve(-loss, size, BUDGET, groups=layer, min_per_group=1)

for item in best.selected:
    print(f"{layer[item]:16}{BITS[item % len(BITS)]} bits")
print(f"{best.weight:,.0f} of {BUDGET:,} bytes, with a loss of {-best.value:.4f}")

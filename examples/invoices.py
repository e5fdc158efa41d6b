"""Find the open invoices that a payment settles, to the cent, and tell whether others would too."""

from decimal import Decimal

import knapcore

PAYMENT = Decimal("4318.47")
OPEN_ITEMS = {
    "invoice 1041": Decimal("1250.00"),
    "invoice 1044": Decimal("389.90"),
    "invoice 1047": Decimal("2104.35"),
    "invoice 1052": Decimal("76.12"),
    "invoice 1053": Decimal("918.40"),
    "invoice 1058": Decimal("1033.00"),
    "invoice 1061": Decimal("460.75"),
    "credit note 17": Decimal("-145.00"),
}

match = knapcore.subset_sum(OPEN_ITEMS.values(), PAYMENT, alternatives=1)

for (label, amount), count in zip(OPEN_ITEMS.items(), match.counts, strict=True):
    if count:
        print(f"{label:16}{amount:>9}")
print(f"{'unexplained':16}{PAYMENT - match.value:>9}")

# The runner-up is the best of all other sets. If it falls short, no other set settles as much.
runner_up = match.alternatives[0]
if runner_up.value == match.value:
    others = [label for label, count in zip(OPEN_ITEMS, runner_up.counts, strict=True) if count]
    print("The same total comes from", ", ".join(others))
else:
    print(f"This is the only match: the next best leaves {PAYMENT - runner_up.value}")

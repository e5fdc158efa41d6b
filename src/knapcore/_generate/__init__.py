"""Problems made from a seed. KINDS are those without rules."""

from knapcore._generate.call import ALL_KINDS, generate
from knapcore._generate.single import KINDS

__all__ = ["ALL_KINDS", "KINDS", "generate"]

"""The general solver: any mixture of rows, count limits and groups. See docs/solver-rows.md."""

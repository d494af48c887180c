"""The questions that a planner asks after the optimum."""

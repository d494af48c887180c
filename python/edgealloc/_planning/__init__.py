"""The questions that a planner asks after the optimum.

May use `_solving` and all that it may.
"""

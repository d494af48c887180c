"""The questions that a planner asks after the optimum.

May use `_engines` and all that it may.
"""

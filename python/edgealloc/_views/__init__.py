"""Results as people look at them. Nothing here solves, or reads a file.

May use `_planning` and all that it may.
"""

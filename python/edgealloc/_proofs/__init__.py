"""Checking an allocation and its certificate. Start at `verify`.

It imports no engine, so a fault of the solver cannot hide itself. May use `_model` and all that it
may.
"""

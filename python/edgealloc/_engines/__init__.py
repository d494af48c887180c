"""From a problem to a proven allocation, or to the reason why there is none.

With `_model`, this is the whole wrapper of the core. May use `_model` and all that it may.
"""

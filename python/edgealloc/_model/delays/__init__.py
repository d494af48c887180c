"""Each kind of `terminal_delay`: how it is read, how it is solved and what it cannot do.

The interface is in `base`. A kind knows nothing of `Problem`.
"""

"""The engine that chooses servers and databases. Start reading at `engine`.

`rules` say which picks may be built, a `judge` says whether a pick is good enough and else gives
cuts, and `trial` is the search between the two.
"""

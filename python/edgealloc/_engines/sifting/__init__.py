"""Choosing among thousands of candidates. Start at `engine`.

`cover` finds the least delay at which every terminal is near an open server. With capacities or a
database, `search` takes that as the floor of the general search. `mean` works on a short list.
"""

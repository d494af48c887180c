"""Choosing servers and databases. Start reading at `search`.

Only a problem with `max_servers` or several `databases` loads this package. `proof` and
`refutation` belong to `verify`, and use none of the others.
"""

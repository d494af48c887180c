"""Choosing servers and databases. Start reading at `search`.

Only a problem with `max_servers` or several `databases` loads this package. `proof` belongs to
`verify`, and uses none of the others.
"""

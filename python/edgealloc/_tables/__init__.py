"""Tables, whether from a file or a frame, and what their columns mean.

`column`, `table` and `records` hold cells, and `cells` and `angles` parse text. `roles` is the one
vocabulary of headings, and `labels` the one rule for matching names. The rest apply them. It may
use only `_base`, and loads Polars only for text.
"""

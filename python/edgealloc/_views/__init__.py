"""Results as people look at them. Nothing here solves, or reads a file.

`scene` works out what there is to show of a plan, and `places` puts that on the earth. The picture
(`plot`) and the page (`report`) only draw them. May use `_planning` and all that it may.
"""

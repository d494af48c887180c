"""Readers for the files that planners have."""

from edgealloc.files._problem import read_problem
from edgealloc.files._sites import read_sites

__all__ = ["read_problem", "read_sites"]

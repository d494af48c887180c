"""Readers for the files that planners have."""

from edgealloc.files._instance import read_instance

__all__ = ["read_instance"]

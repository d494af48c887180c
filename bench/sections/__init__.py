"""The tables that run.py measures, each with its heading and its method."""

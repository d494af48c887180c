"""The ways to solve a problem, behind one interface. Start reading at `engine`.

May use `_model` and all that it may.
"""

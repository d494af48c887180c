"""Small pieces that know nothing of a problem: errors, numbers, wording, others' frames, time.

May use NumPy and `_core`.
"""

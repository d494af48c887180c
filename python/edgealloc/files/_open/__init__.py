"""The first step of reading: from a path to its bytes, their format and their text."""

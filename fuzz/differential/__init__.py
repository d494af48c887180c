"""Small seeded problems, each answered by edgealloc and by enumeration. See `__main__`."""

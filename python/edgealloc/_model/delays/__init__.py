"""Each kind of `terminal_delay`, behind one interface."""

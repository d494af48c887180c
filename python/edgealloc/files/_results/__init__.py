"""Results, written to files and read back."""

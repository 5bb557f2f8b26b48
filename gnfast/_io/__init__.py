"""Writing graphs and results to files."""

"""Where a table's rows start, and what its columns mean."""

"""Drawing uniform shortest paths."""

"""What the methods return, and its saved forms."""

from gnfast._results.partition import Partition
from gnfast._results.scores import Scores

__all__ = ["Partition", "Scores"]  # released pickles name them here

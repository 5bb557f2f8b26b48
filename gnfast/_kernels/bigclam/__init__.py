"""BigCLAM."""

"""Ego networks, common friends and counts of interactions."""

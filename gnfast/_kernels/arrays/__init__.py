"""Loops over plain arrays: scanning text, numbering rows, and the spring layout."""

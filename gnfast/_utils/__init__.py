"""Errors, messages, types and atomic files: what every layer uses."""

"""The methods that find communities."""

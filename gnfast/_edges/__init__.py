"""`Rows`, the plain record that every reader returns, with its labels and repeats."""

"""From files and objects to `Rows`.

Bytes become lines (`text`), `sniff` names the format from the first of them, and that format's reader (`formats`) gives
a `Parsed`. `sources.rows_of` is the way in.
"""

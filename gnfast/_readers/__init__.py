"""From files and objects to `Rows`.

Bytes become lines (`text`), `sniff` names the format from the first of them, `catalog` finds its reader in `formats`,
and that gives a `Parsed`. `sources.rows_of` is the way in.
"""

"""How much input the readers take. docs/limits.md lists these."""

MAX_LINE = 2**26  # characters; a hub of five million neighbours fits on one line of an adjacency list
MAX_NESTING = 100  # of XML elements, GML lists and DOT subgraphs
MAX_COLUMNS = 1000  # of a table, and attributes of the nodes or of the edges
MAX_UNLISTED_NODES = 10**7  # that only a header speaks of, and that cost the file nothing
MAX_IMPLIED = 10**7  # edges and values that the sets and defaults of DOT stand for
MAX_GAPS = 10**8  # missing values in the columns of attributes that only some nodes or edges have
MAX_EMPTY_CELLS = 5 * 10**7  # in the rectangle around the cells of a sheet
MAX_UNPACKED = 2**36  # bytes

# Graph files shrink 3- to 50-fold. What shrinks far more is only unpacked up to a size that is harmless.
MAX_EXPANSION = 200
FREELY_UNPACKED = 2**26

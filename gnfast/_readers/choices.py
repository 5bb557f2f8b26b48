"""The values that options take. The command line lists them without loading any reader."""

READ_FORMATS = (
    "edgelist", "csv", "tsv", "matrix", "adjlist", "graphml", "gexf", "gml", "pajek", "mtx", "metis", "dimacs", "json",
)  # fmt: skip
DECIMAL_MARKS = (".", ",")
LABEL_KINDS = ("id", "name", "text")

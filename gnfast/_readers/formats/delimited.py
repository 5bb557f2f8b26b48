"""Text that is only rows of labels and numbers: which of the formats of that kind it is in."""

from __future__ import annotations

from gnfast._readers.formats import adjlist, edge_list, matrix, metis, sif, two_mode
from gnfast._readers.parsed import Options, Parsed, check_options
from gnfast._readers.table.head import Head
from gnfast._readers.table.layout import has_named_header
from gnfast._readers.text.source import TextSource


def read(text: TextSource, options: Options) -> Parsed:
    head = Head(text, options)
    name = _format(text, head, options)
    check_options(text, name, options)
    if name in ("metis", "sif"):  # these split their own lines
        return {"metis": metis.read, "sif": sif.read}[name](text, options)
    readers = {"edgelist": edge_list.read, "matrix": matrix.read, "two-mode": two_mode.read, "adjlist": adjlist.read}
    return readers[name](text, options, head)


def _format(text: TextSource, head: Head, options: Options) -> str:
    is_open = options.format is None  # "csv" and "tsv" mean edges or a matrix
    is_plain = is_open and options.header is None and text.delimiter is None
    if options.columns is not None:
        return "edgelist"
    if is_open and adjlist.is_declared(head):
        return "adjlist"
    if has_named_header(head):
        return "edgelist"
    if is_plain and sif.recognises(text, head):
        return "sif"
    if is_plain and metis.recognises(text, head):
        return "metis"
    if two_mode.recognises(text, head, options):
        return "two-mode"
    if matrix.recognises(text, head, options):
        return "matrix"
    if is_open and not options.header and adjlist.recognises(text, head):
        return "adjlist"
    return "edgelist"

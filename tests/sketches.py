"""Reading a file from a string, and a graph as a string."""

import io

import gnfast


def read(content, name="graph", **options):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return gnfast.read(file, **options)


def sketch(graph):
    """Edges as `a-b:2`, then the isolated nodes."""
    dash = ">" if graph.directed else "-"
    words = [
        f"{u}{dash}{v}" + "".join(f":{values[edge]:g}" for values in graph.data.values())
        for edge, (u, v) in enumerate(graph.edges)
    ]
    linked = {node for edge in graph.edges for node in edge}
    return " ".join([*words, *(str(node) for node in graph.nodes if node not in linked)])


def listed(columns):
    """Columns as lists, with None for any value that is missing."""
    return {name: [value if value == value else None for value in column.tolist()] for name, column in columns.items()}

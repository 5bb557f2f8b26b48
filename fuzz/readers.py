"""Fuzz a reader with atheris: `python fuzz/readers.py TARGET CORPUS_FOLDER -max_total_time=120`.

Any input must give a sound graph or a GraphError that names the file.
The first byte picks the options and the block size.
"""

import gzip
import importlib
import io
import sys
import warnings
import zipfile
from pathlib import Path

import atheris
import pyarrow.parquet

with atheris.instrument_imports(include=["gnfast"]):
    import gnfast
    from gnfast._readers import catalog, limits
    from gnfast._readers.text import decode

    for format in catalog.FORMATS.values():  # they load on use, which would be too late
        importlib.import_module(f"gnfast._readers.formats.{format.module}")

SHEET = (
    b'<worksheet><sheetData><row r="1"><c r="A1" t="str"><v>from</v></c><c r="B1" t="str"><v>to</v></c></row>'
    b'<row r="2"><c r="A2"><v>1</v></c><c r="B2" t="b"><v>1</v></c></row></sheetData></worksheet>'
)


def _workbook(sheet):
    """Changes to a zip only break its checksums, so the target xlsx changes the XML of a sheet and packs that."""
    parts = {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": '<Relationships><Relationship Id="b" Target="xl/workbook.xml" Type="http://schemas.'
        'openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>',
        "xl/workbook.xml": '<workbook xmlns:r="r"><sheets><sheet name="s" sheetId="1" r:id="a"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Id="a" Target="worksheets/sheet1.xml" Type="http://'
        'schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/></Relationships>',
        "xl/worksheets/sheet1.xml": sheet,
    }
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def _parquet():
    table = pyarrow.table({"u": [1, 2], "v": ["a", "b"]})
    pyarrow.parquet.write_table(table, file := io.BytesIO(), store_schema=False, write_statistics=False)
    return file.getvalue()


SEEDS = {
    "table": [
        b'Title\n\n"",Source;Target;Weight\n1;"a ""b""";c;1,5\n2;c;d;\n',
        b"# Directed\n# from to\n1 2 0.5\n2 3 1e3 # x\n",
        b"0 1 {'weight': 2}\n1 2 {}\n",
        b"% bip\n1 1\n2 1\n",
        b"3 3 2\n1 2\n2 3\n",
        b"20 1 2 a a\n40 2 3 a b\n40 3 4 b b\n60 4 1 b a\n80 1 3 a b\n120 2 4 a b\n",
        b"from,to,km;\nid,id,m;\n1,2,3,x;\n",
        b"a,b,c\n1,2,x\n2.0,3,'=y\n",
    ],
    "matrix": [b",a,b,c\na,0,2,\nb,2,0,1\nc,0,1,0\n", b"0 1 1\n1 0 0\n1 0 0\n", b"a;b;c;d\n0;1,5;0;0\n1;0;0;0\n"],
    "adjlist": [b"a b c d\nb c\nc\nd\n", b"1: 2, 3\n2:\n", b"1 2 3 4\n2 3\n3\n4\n"],
    "metis": [b"% c\n4 2\n2\n1 3\n2\n\n", b"3 2 011 1\n9 2 5\n9 1 5 3 7.5\n9 2 7.5\n"],
    "mtx": [
        b"%%MatrixMarket matrix coordinate real general\n%\n3 3 2\n1 2 4\n2 1 4\n",
        b"%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n0\n",
    ],
    "two-mode": [
        b",x,y,z\na,0,2,0\nb,1,0,1\n",
        b"1 0 0 1\n0 1 1 0\n",
        b"%%MatrixMarket matrix array real\n1 2\n1\n2\n",
    ],
    "dl": [
        b"dl n=3 nm=2 diagonal=absent\nlabels:\na,b,'c d'\nmatrix labels:\nx y\ndata:\n1 0 0 1 1 0\n0 0 2 0 0 0\n",
        b"DL NR=2, NC=1 FORMAT=EDGELIST2\nROW LABELS EMBEDDED\nDATA:\na 1 2.5\n!\n",
        b"dl n=2 format=lh labels embedded\ndata:\na b\na 0\nb 1 0\n",
        b"dl n=3 format=nodelist1b\ndata:\n2 2 3\n0\n",
    ],
    "dot": [
        b'/* c */ strict digraph "g" { node [pos="1,2"] edge [weight=2] a:p -> {b, c} -> <<i>d</i>> [label="x" + "y"]\n'
        b"subgraph cluster_s { rank=same; 1 [label=e] } }"
    ],
    "sif": [b"a pp b c\nd\nb pd a\n", b"a b\tturns on\tc\n"],
    "tntp": [
        b"<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 1\n<END OF METADATA>\n~\tinit\tterm\tb\t;\n\t1\t2\t0.5\t;\n",
        b"<NUMBER OF ZONES> 2\nOrigin 1\n1 : 0.0; 2 : 7;\n",
    ],
    "cyjs": [
        b'{"elements": {"nodes": [{"data": {"id": "1", "name": "a", "on": true}, "position": {"x": 1}}],'
        b' "edges": [{"data": {"source": 1, "target": "1", "weight": 2, "l": [1]}}]}}'
    ],
    "xlsx": [SHEET],
    "parquet": [_parquet()],
    "dimacs": [b"c x\np edge 3 2\nn 1 5\ne 1 2\ne 2 3\n", b"p min 2 1\na 1 2 0 4 9\n"],
    "pajek": [
        b'*Vertices 2\n1 "a b" 0.1\n2 c\n*Arcs\n1 2 3 c Red\n*Edgeslist\n1 2\n*Matrix\n0 1\n1 0\n',
        b'*Partition p\n*Vertices 2\n1\n2\n*Network n\n*Vertices 2 1\n*Arcs :1 "r"\n1: 1 2 [1-2]\n*Matrix\n3\n',
    ],
    "gml": [
        b'graph [ directed 1 node [ id 0 label "&amp;\nx" ] node [ id 1 g [ x 1 ] ]'
        b" edge [ source 0 target 1 weight 2 ] ]"
    ],
    "graphml": [
        b'<graphml><key id="w" for="all" attr.name="weight" attr.type="int"><default>1</default></key>'
        b'<graph><node id="n0"><data key="name">a</data><graph/></node>'
        b'<edge source="n0" target="b"><data key="w">2</data></edge></graph></graphml>',
        b'<gexf><graph><attributes class="edge"><attribute id="0" title="x" type="float"/></attributes><nodes>'
        b'<node id="0" label="a"/></nodes><edges><edge source="0" target="1" weight="2" type="directed"><attvalues>'
        b'<attvalue for="0" value="1"/></attvalues></edge></edges></graph></gexf>',
    ],
    "json": [
        b'{"directed": true, "nodes": [{"id": [1, 2], "community": 0}, {"name": "b"}],'
        b' "links": [{"source": 0, "target": 1, "weight": 2}]}',
        b'[[1, "a", {"w": 2}], [1, 2, 3]]',
    ],
}
SEEDS["any"] = [
    *(seed for seeds in SEEDS.values() for seed in seeds),
    *("é 東\n".encode(encoding) for encoding in ("utf-16", "utf-32-be", "gbk")),
    gzip.compress(b"1 2\n"),
]
OPTIONS = [{}, {"directed": True}, {"header": True}, {"header": False}, {"labels": "text"}, {"labels": "name"}]
OPTIONS += [{"columns": (2, 0)}, {"decimal": ",", "comments": ""}]
RELATION = {"relation": 1}


def check(data, format):
    choice, content = data[0] if data else 0, data[1:]
    content = _workbook(content) if format == "xlsx" else content
    decode.BLOCK = 16 if choice & 8 else 2**20
    options = OPTIONS[choice & 7] | (RELATION if choice & 32 else {})
    try:
        graph = gnfast.read(io.BytesIO(content), format=format if choice & 16 else None, **options)
    except gnfast.GraphError as error:
        if not str(error).startswith("the file object"):
            raise
        return
    assert len(set(graph.nodes)) == graph.n
    assert graph._ends.shape == (graph.m, 2)
    assert ((graph._ends >= 0) & (graph._ends < graph.n)).all()
    assert all(values.shape == (graph.m,) for values in graph._data.columns.values())
    assert all(values.shape == (graph.m,) for values in graph.edge_text.values())
    assert all(values.shape == (graph.n,) for values in graph.node_data.values())


def main():
    target, corpus = sys.argv.pop(1), Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for place, seed in enumerate(SEEDS[target]):
        for choice in (0, 24):
            (corpus / f"seed-{place}-{choice}").write_bytes(bytes([choice]) + seed)
    limits.MAX_UNLISTED_NODES = 1000  # a graph at the real limit is sound, but slow to make thousands of times
    limits.MAX_EMPTY_CELLS = limits.FREELY_UNPACKED = 10**5
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)
    format = {"table": "edgelist", "any": None}.get(target, target)
    atheris.Setup([*sys.argv, "-max_len=600", "-timeout=5"], lambda data: check(data, format))
    atheris.Fuzz()


if __name__ == "__main__":
    main()

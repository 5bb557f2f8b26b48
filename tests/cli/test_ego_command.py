import csv
import io
from itertools import combinations
from pathlib import Path

import pytest

from gnfast import ego
from gnfast._cli import ego_files, main

WORK, HOME = ["=ann", "bo", "cy", "di", "ed"], ["fay", "gus", "hal", "ida", "jo"]
EDGES = [*combinations(["me", *WORK], 2), *combinations(["me", *HOME], 2), ("me", "shy")]
ME = ["user,node,community", "me,'=ann,0", *(f"me,{name},0" for name in WORK[1:]), *(f"me,{name},1" for name in HOME)]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("g.csv").write_text("source,target\n" + "".join(f"{u},{v}\n" for u, v in EDGES))
    Path("log.csv").write_text("".join(f"{u},{v},comment,9\n" for u, v in EDGES) + "bo,jo,like\nme,bo,message,500\n")

    def command(words):
        status = main(["ego", *words.split(), "--seed", "0"])
        return status, *capsys.readouterr()

    return command


def test_one_user(run):
    status, out, err = run("g.csv --users me --log log.csv --max-messages 100")
    assert (status, out.splitlines()) == (0, ME)
    assert "11 users kept; dropped: 1 with few friends, 0 hubs" in err
    assert "1 rows about people who are not friends, 1 pairs with too many messages" in err


def test_all_users_equal_the_library(run):
    rows = list(csv.reader(io.StringIO(run("g.csv --no-clean --method leiden")[1].replace("'=", "="))))[1:]
    expected = ego.circles(EDGES, method="leiden", seed=0)
    assert rows == [[user, node, str(i)] for user, parts in expected.items() for node, i in parts.to_dict().items()]


def test_lists_of_users(run):
    Path("users.txt").write_text("user\nme\n\nbo\nshy\n")
    status, out, err = run("g.csv --users-file users.txt")
    assert (status, out) == (0, run("g.csv --users me,bo")[1]) == (0, run("g.csv --users me bo me")[1])
    assert "cleaning dropped 'shy' (fewer than 5 friends)" in err


def test_saved_steps_give_the_same_circles(run):
    saves = "--save-graph c.adjlist.gz --save-counts c.json.gz --save-dropped d.csv"
    assert run(f"g.csv --log log.csv {saves} --users me -o out.tsv")[:2] == (0, "")
    assert Path("out.tsv").read_text().replace("\t", ",").splitlines() == ME
    assert Path("d.csv").read_text() == "user,reason\nshy,fewer than 5 friends\n"
    assert run("c.adjlist.gz --no-clean --interactions c.json.gz --users me")[1].splitlines() == ME


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("me.circles", "a\t=ann\tbo\tcy\nb\t" + "\t".join(HOME)),
        ("t.csv", "Ego;Friend;Circle\nme;'=ann;a\nme;bo;a\nme;cy;a\nme;di;\n" + "".join(f"me;{x};b\n" for x in HOME)),
    ],
)
def test_scores(run, name, text):
    Path(name).write_text(text)
    assert "precision 0.8000, recall 1.0000, F 0.8889, RBER 0.9000" in run(f"g.csv --users me --truth {name}")[2]


def test_its_own_output_is_a_perfect_truth(run):
    run("g.csv -o all.csv.gz --method bigclam")
    assert "F 1.0000, RBER 1.0000" in run("g.csv --truth all.csv.gz --method bigclam")[2]


def test_snap_with_a_picture(run, data):
    pytest.importorskip("matplotlib")
    status, out, err = run(f"{data}/ego-facebook/3980 --snap --plot out.svg")
    assert (status, len(out.splitlines()), "RBER 0." in err) == (0, 60, True)
    assert "17 true circles" in Path("out.svg").read_text()


def test_ctrl_c_keeps_the_old_output_and_the_finished_users(run, monkeypatch):
    Path("out.csv").write_text("old")
    rows = ego_files.circle_rows

    def interrupted(user, found):
        if user != "me":
            raise KeyboardInterrupt
        return rows(user, found)

    monkeypatch.setattr(ego_files, "circle_rows", interrupted)
    status, _, err = run("g.csv --users me bo -o out.csv")
    assert (status, "out.partial.csv" in err) == (130, True)
    assert (Path("out.csv").read_text(), Path("out.partial.csv").read_text().splitlines()) == ("old", ME)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--users nobody", "'nobody' is not a user"),
        ("--users shy", "cleaning dropped 'shy'"),
        ("--min-friends 99", "dropped every user"),
        ("--log g.csv", "g.csv, line 1: the row is short"),
        ("--log absent.csv", "no such file"),
        ("--interactions log.csv", "no saved interactions"),
        ("--max-messages 5", "needs --log"),
        ("--no-clean --min-friends 2", "no effect"),
        ("--method best", "method must be one of"),
        ("--alpha 2", "alpha must be"),
        ("-o out.xlsx", "must end in .csv"),
        ("-o no/out.csv", "No such file"),
        ("-o g.csv", "would be overwritten"),
        ("--plot out.png", "one user"),
        ("--users me --plot out.bmp", "must end in .png"),
    ],
)
def test_bad_input(run, words, message):
    status, out, err = run(f"g.csv {words}")
    assert (status, out) == (2, "")
    assert message in err.splitlines()[-1]
    assert sorted(path.name for path in Path().iterdir()) == ["g.csv", "log.csv"]


def test_a_narrow_terminal_loses_no_label(tmp_path, monkeypatch):
    people = ["\u0410\u043d\u044f", "\u0411\u043e\u0440\u044f", "\u6771"]
    (tmp_path / "g.txt").write_text("".join(f"{u} {v}\n" for u, v in combinations(people, 2)), encoding="utf-8")
    for command in (["ego", "--no-clean"], ["communities"], ["betweenness"]):
        monkeypatch.setattr("sys.stdout", terminal := io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
        assert main([*command, str(tmp_path / "g.txt")]) == 0
        assert {row[0] for row in csv.reader(terminal.buffer.getvalue().decode().splitlines()[1:])} == set(people)

"""Tokens, running text and folders."""

import gzip

import pytest

from dplstan import InputError


@pytest.mark.parametrize(
    "text",
    [
        "NA\nnull\nNA\n#\nNA\nnull\n",
        '#\n"\n#\ntotal\n#\n"\n',
        "the\n,\nthe\n1,000\nthe\n,\n",
        "word\nof\nword\n7:30\n\nword \nof",
        "Word\nthe\nof\nthe\nThe\nthe\nof\n",
        "# tokens of a book\na\nb\na\nc\na\nb\n",
        "caf\u00e9\nb\ncafe\u0301\nc\ncaf\u00e9\nb\n",
        "Acer rubrum\nPinus nigra\nAcer rubrum\nAbies alba\nAcer rubrum\nPinus nigra\n",
        '"","x"\n"1","a"\n"2","b"\n"3","a"\n"4","c"\n"5","a"\n"6","b"\n',
        "user_id\n7\n8\n7\n9\n7\n8\n",
    ],
)
def test_tokens(text, load, counts):
    assert counts(text) == [3, 2, 1]
    assert load(text).source.format == "tokens"


def test_tokens_by_option(counts):
    assert counts("7\n8\n7\n", format="tokens") == [2, 1]
    assert counts("a, 1\nb, 2\na, 1\n", format="tokens") == [2, 1]
    assert counts("tag,species,dbh\n1,oak,3\n2,elm,9\n3,oak,4\n", column="species") == [2, 1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The cat saw the other cat; THE end.", [3, 2, 1, 1, 1]),
        ("It's 1851, and it is well-known,\nit is.\n", [3, 2, 1, 1, 1, 1]),
        ("Caf\u00e9 cafe\u0301 x_y CAF\u00c9 x2", [3, 2, 1]),
        ("हिन्दी भाषा, हिन्दी में है", [2, 1, 1, 1]),
    ],
)
def test_tokenizer(text, expected, counts):
    assert counts(text) == counts(text, format="text") == expected


def test_script_without_spaces_gets_a_warning(load):
    assert (
        "segmenter" in load("今天的天气很好，我们一起去公园。明天还要上班。\n").source.warnings[0]
    )


def test_folder(tmp_path, load, counts):
    (tmp_path / "part").mkdir()
    (tmp_path / "a.txt").write_text("The café, the sea", encoding="cp1252")
    (tmp_path / "part" / "b.txt.gz").write_bytes(gzip.compress("the café".encode("utf-16")))
    (tmp_path / "titles.csv").write_text("file,year\na,1851\n")
    (tmp_path / ".hidden.txt").write_text("secret")
    assert counts(tmp_path) == [3, 2, 1]
    assert any("titles.csv" in note for note in load(tmp_path).source.notes)
    (tmp_path / "list.txt").write_text("a\t5\nb\t3\nc\t1\n")
    with pytest.raises(InputError, match=r"list\.txt.*table"):
        load(tmp_path)

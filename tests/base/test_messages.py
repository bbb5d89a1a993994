import pickle
import shlex

import pytest

import dplstan as dpl
from dplstan.base.errors import capture_warnings, warn
from dplstan.base.messages import Diagnostic, Option, has_code, in_words, printable, wording_for


@pytest.mark.parametrize(
    ("option", "in_python", "in_shell"),
    [
        (Option("adapt_delta"), "adapt_delta=", "--adapt-delta"),
        (Option("min_count", 12), "min_count=12", "--min-count 12"),
        (Option("simple_graph", True), "simple_graph=True", "--simple-graph"),
        (Option("column", "a b"), "column='a b'", "--column 'a b'"),
        (Option("drop", ["pH", "007"]), "drop=['pH', '007']", "--drop pH --drop 007"),
        (Option("where", {"a": "1"}), "where={'a': '1'}", "--where a=1"),
    ],
)
def test_an_option_is_spelled_for_whoever_calls(option, in_python, in_shell):
    with wording_for(shell=True):
        assert str(option) == in_shell
    assert str(option) == in_python


def test_an_offered_flag_survives_the_shell():
    name = "it's $HOME; --n 5"
    with wording_for(shell=True):
        assert shlex.split(str(Option("drop", name))) == ["--drop", name]


def test_a_diagnostic_keeps_its_code_and_leaves_a_users_text_alone():
    found = Diagnostic(
        "few", "Only {n:,} in {name}; try {way}.", n=1200, name="{x} --n", way=Option("n")
    )
    about = pickle.loads(pickle.dumps(found.about("plot")))
    assert has_code([about], "few")
    assert in_words([about, about]) == ("plot: Only 1,200 in {x} --n; try n=.",)


def test_warnings_can_be_held_back_and_are_otherwise_escaped():
    found = Diagnostic.of_text("name", "a\x1b[2Jb\u202e")
    with capture_warnings() as held:
        warn(found)
    assert held == [found]
    with pytest.warns(dpl.DplstanWarning) as caught:
        warn(found, found)
    assert [str(one.message) for one in caught] == ["a\\x1b[2Jb\\u202e"]
    assert printable("土壌\tσ\n") == "土壌\tσ\n"


def test_a_fits_warnings_name_keywords(small):
    with pytest.warns(dpl.DplstanWarning, match="more draws="):
        fit = dpl.fit(small, "ggp", draws=20, seed=1)
    assert "--" not in " ".join(fit.warnings)

import pytest

import dplstan as dpl
from dplstan.base.phrasing import phrase, quoted, with_flags


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("More --draws and a higher --adapt-delta.", "More draws= and a higher adapt_delta=."),
        ("use --format spectrum --column 'a b'.", "use format='spectrum' column='a b'."),
        ("(--degree in) and --min-count 12.", "(degree='in') and min_count=12."),
        ("--drop pH --drop 007 or --where a=1", "drop=['pH', '007'] or where={'a': '1'}"),
        ("Picard's file has '--n 5', not --n 5.", "Picard's file has '--n 5', not n=5."),
        ("If it means 1234, use --decimal ,", "If it means 1234, use decimal=','"),
        (f"--counts {quoted('do')} if so, as --items do.", "counts='do' if so, as items= do."),
        ("pip install --force-reinstall x; a--by.csv; --n.txt", None),
    ],
)  # fmt: skip
def test_flags_become_keywords_outside_the_shell(message, expected):
    assert phrase(message) == (expected or message)
    with with_flags():
        assert phrase(message) == message


def test_a_fits_warnings_name_keywords(small):
    with pytest.warns(dpl.DplstanWarning, match="more draws="):
        fit = dpl.fit(small, "ggp", draws=20, seed=1)
    assert "--" not in " ".join(fit.warnings)

from dplstan.base import progress


def test_a_long_stage_gives_the_time_left_and_its_hint_once(monkeypatch, capsys):
    clock = iter(range(0, 1000, 30))
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(clock))
    with progress.long_stage("Fitting", 4, True, hint="Be quicker.") as advance:
        for _ in range(4):
            advance(1)
    assert capsys.readouterr().err.splitlines()[1:] == [
        "1 of 4 done; about 1.5 minutes left. Be quicker.",
        "2 of 4 done; about 1.0 minutes left.",
        "3 of 4 done; about 0.5 minutes left.",
    ]

"""Which engine runs, and compiling ahead of time. CmdStan is a folder that only looks like it."""

import json
import shutil
import sys
from types import SimpleNamespace

import cmdstanpy
import joblib
import pytest

import dplstan as dpl
from dplstan.cli import run
from dplstan.models.catalogue import MAIN_MODELS
from dplstan.sampling import engines
from dplstan.sampling.compiling import compile_programs
from dplstan.sampling.engines import cmdstan, embedded
from dplstan.sampling.programs import program_source

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


def write_makefile(folder, version="2.37.0", compiler=sys.executable):
    text = f"CMDSTAN_VERSION := {version}\nprint-CXX:\n\t@echo CXX = {compiler}\n"
    (folder / "makefile").write_text(text)


@pytest.fixture
def fake(monkeypatch, tmp_path):
    """A CmdStan that records what it compiles and runs. The embedded engine makes its draws."""
    state = SimpleNamespace(folder=tmp_path / "cmdstan", compiled=[], sampled=[])
    (state.folder / "bin").mkdir(parents=True)
    (state.folder / "bin" / "stanc").touch()
    write_makefile(state.folder)

    def compile_stan_file(program):
        state.compiled.append(program.read_text(encoding="utf-8"))
        return program

    def sample(source, *arguments):
        cmdstan.executable(source)
        state.sampled.append(source)
        return embedded.sample(source, *arguments)

    monkeypatch.setattr(cmdstanpy, "compile_stan_file", compile_stan_file)
    monkeypatch.setattr(cmdstan, "sample", sample)
    monkeypatch.setenv("CMDSTAN", str(state.folder))
    monkeypatch.setenv("DPLSTAN_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("DPLSTAN_ENGINE")
    engines._say_once.cache_clear()
    return state


def auto(program):
    return engines.choose("auto", program_source(program)).NAME


@pytest.mark.slow
def test_auto_compiles_nothing_and_says_once_how_to(fake, small, capsys):
    assert [dpl.fit(small, "stable", seed=1).engine for _ in range(2)] == ["embedded"] * 2
    assert fake.compiled == []
    (line,) = capsys.readouterr().err.splitlines()
    assert "dplstan compile" in line


def test_auto_takes_cmdstan_for_just_what_is_compiled(fake, small, capsys):
    paths = compile_programs("stable")
    assert paths["stable"].read_text(encoding="utf-8") == program_source("stable")
    capsys.readouterr()
    assert dpl.fit(small, "stable", seed=1).engine == "cmdstan"
    assert capsys.readouterr().err == ""
    assert auto("ggp") == "embedded"
    assert fake.compiled == [program_source("stable")]
    write_makefile(fake.folder, version="2.38.0")
    assert auto("stable") == "embedded"


def test_an_engine_that_is_named_is_used(fake, small, monkeypatch):
    assert dpl.fit(small, "stable", seed=1, engine="cmdstan").engine == "cmdstan"
    assert fake.compiled == [program_source("stable")]
    monkeypatch.setenv("DPLSTAN_ENGINE", "embedded")
    assert auto("stable") == "embedded"


def test_without_cmdstan_auto_is_silent_and_asking_for_it_says_how(fake, monkeypatch, capsys):
    monkeypatch.delenv("CMDSTAN")
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(fake.folder))
    assert auto("ggp") == "embedded"
    assert capsys.readouterr().err == ""
    with pytest.raises(dpl.EngineError, match="install_cmdstan"):
        dpl.fit([1, 2, 3], engine="cmdstan")
    assert run(["compile"]) == 1
    assert "install_cmdstan" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("fault", "reason"), [({"version": "2.30.0"}, "too old"), ({"compiler": "no-c++"}, "no-c++")]
)
def test_an_unusable_cmdstan_is_passed_over_with_the_reason(fake, capsys, fault, reason):
    write_makefile(fake.folder, **fault)
    assert auto("ggp") == "embedded"
    assert reason in capsys.readouterr().err


def test_on_windows_the_toolchain_is_left_to_cmdstanpy(fake, monkeypatch):
    write_makefile(fake.folder, compiler="no-c++")
    monkeypatch.setattr(cmdstan, "sys", SimpleNamespace(platform="win32"))
    assert engines.choose("cmdstan") is cmdstan


def test_without_stanli_auto_takes_cmdstan_or_names_both_remedies(fake, monkeypatch):
    monkeypatch.setitem(sys.modules, "stanli", None)
    assert auto("ggp") == dpl.doctor()["auto"] == "cmdstan"
    monkeypatch.setenv("CMDSTAN", str(fake.folder / "absent"))
    with pytest.raises(dpl.EngineError, match=r"(?s)stanli.*install_cmdstan"):
        auto("ggp")
    assert dpl.doctor()["auto"] is None


def test_a_failed_compile_is_reported_and_leaves_auto_working(fake, monkeypatch, capsys):
    def fail(program):
        raise ValueError("the compiler was killed")

    monkeypatch.setattr(cmdstanpy, "compile_stan_file", fail)
    assert run(["compile", "ggp"]) == 1
    assert "the compiler was killed" in capsys.readouterr().err
    assert auto("ggp") == "embedded"


def test_the_commands_compile_once_and_list_what_is_compiled(fake, capsys):
    def printed(*arguments):
        assert run([*arguments, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    assert (printed("doctor")["auto"], printed("doctor")["compiled"]) == ("embedded", [])
    assert run(["compile", "ggp", "gpp"]) == 2
    assert fake.compiled == []
    assert list(printed("compile", "ggp", "gbfry_augmented")["compiled"]) == [
        "ggp",
        "gbfry_augmented",
    ]
    defaults = printed("compile")["compiled"]
    assert defaults.keys() >= set(MAIN_MODELS)
    found = printed("doctor")
    assert found["auto"] == "cmdstan"
    assert found["compiled"] == sorted([*defaults, "gbfry_augmented"])
    assert len(fake.compiled) == len(found["compiled"])
    assert run(["doctor"]) == 0
    assert "cmdstan for the compiled programs, and embedded" in capsys.readouterr().out


@pytest.mark.slow
def test_a_batch_keeps_its_choice_for_each_program(fake, small, monkeypatch):
    """Even if another compile ends while it runs."""
    compile_programs("stable")
    sample = cmdstan.sample

    def sample_then_compile(*arguments):
        compile_programs("ggp")
        return sample(*arguments)

    monkeypatch.setattr(cmdstan, "sample", sample_then_compile)
    with joblib.parallel_config(backend="sequential"):
        table = dpl.compare_many([small, small], ["stable", "ggp"], replicates=0, seed=1, retries=0)
    assert (table["error"] == "").all()
    assert fake.sampled == [program_source("stable")] * 2

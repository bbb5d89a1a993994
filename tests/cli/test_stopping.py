"""A command that is stopped leaves no worker behind, and no traceback."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest


def workers(process):
    return [child for child in process.children() if "LokyProcess" in " ".join(child.cmdline())]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize(
    ("send", "number"), [(os.kill, signal.SIGTERM), (getattr(os, "killpg", None), signal.SIGINT)]
)
def test_a_batch_stops_with_its_workers(send, number, tmp_path):
    paths = [tmp_path / f"{i}.txt" for i in range(60)]
    for path in paths:
        path.write_text("1\n1\n1\n2\n9\n")
    process = psutil.Popen(
        [sys.executable, "-m", "dplstan", "diversity", *paths, "--jobs", "2", "--quiet"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while len(started := workers(process)) < 2 or started[1].cpu_times().user < 0.15:
        assert process.poll() is None
        time.sleep(0.02)  # until they are in the midst of their imports
    send(process.pid, number)
    # The pipe closes only when every process that inherited it has ended.
    assert process.communicate(timeout=60)[1].strip() == "Stopped."
    assert process.returncode == 1

"""The command line as a process: pipes, terminals and Ctrl-C."""

import json
import os
import select
import signal
import subprocess
import sys

import pytest

import instances
from knapcore._batch.interrupts import interrupts_held

KNAPCORE = [sys.executable, "-m", "knapcore"]
# Shows progress at once, which spares the tests a second of search and its memory.
EAGER = [
    sys.executable,
    "-c",
    "import signal, sys; from knapcore._cli import main, solving; solving._QUIET_SECONDS = 0;"
    "signal.signal(signal.SIGINT, signal.default_int_handler); sys.exit(main())",
]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX terminals, pipes and signals")


def test_a_name_that_the_console_cannot_show_is_spelled_out():
    done = subprocess.run(
        [*KNAPCORE, "solve", "-", "--capacity", "1"],
        input="name,value,weight\nŁ,1,1\n".encode(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"\u0141" in done.stdout


@posix
def test_a_closed_pipe_ends_it_quietly():
    command = [*KNAPCORE, "generate", "paper", "200000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"200000 ")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@posix
@pytest.mark.parametrize("files", [1, 3])
def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_so_far(tmp_path, files):
    hard, saved = tmp_path / "hard", tmp_path / "best.json"
    values, weights, capacity, _ = instances.intractable()
    rows = [(len(values), capacity), *zip(values, weights, strict=True)]
    hard.write_text("".join(f"{first} {second}\n" for first, second in rows))
    screen, terminal = os.openpty()
    command = [*EAGER, "solve", *[hard] * files, "--workers=1", "--json", "--output", saved]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal) as process:
        try:
            shown = b""
            while b"gap" not in shown:
                assert select.select([screen], [], [], 60)[0]
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            printed = process.communicate(timeout=60)[0]
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    best = json.loads(printed)
    assert (process.returncode, best["status"]) == (130, "stopped")
    assert 0 < best["value"] < best["bound"]
    assert b"bound" in shown
    assert saved.exists() == (files == 1)


def test_ctrl_c_waits_until_a_futures_lock_is_given_back():
    steps = []
    with pytest.raises(KeyboardInterrupt), interrupts_held():
        signal.raise_signal(signal.SIGINT)
        steps.append("given back")
    assert steps == ["given back"]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler

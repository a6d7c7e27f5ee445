"""What shows only when the command is a process of its own."""

import os
import shlex
import signal
import socket
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "novelties"]
posix = pytest.mark.skipif(os.name != "posix", reason="it needs signals and pipes")
linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full")


def run(*words, **options):
    return subprocess.run([*COMMAND, *words], capture_output=True, timeout=120, **options)


@pytest.mark.parametrize("words", [["--help"], ["analyze", "--help"], ["simulate", "--help"]])
def test_help_loads_no_heavy_library(words):
    done = run(*words, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert done.stdout.startswith(b"Usage")
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "polars", "scipy", "matplotlib"}


def test_standard_input_and_redirected_output_in_utf_8():
    options = {"input": b"to be or not to be", "env": os.environ | {"PYTHONIOENCODING": "cp1252"}}
    out = run("analyze", "-", "--shuffles", "0", **options).stdout.decode("utf-8")
    assert "4 distinct" in out
    assert "β" in out


@posix
@pytest.mark.parametrize(
    ("sign", "words"), [("SIGINT", b"Interrupted"), ("SIGTERM", b"Terminated")]
)
def test_the_first_compilation_is_announced_and_a_signal_stops_it(tmp_path, sign, words):
    (tmp_path / "book.txt").write_text("to be or not to be")
    with subprocess.Popen(
        [*COMMAND, "analyze", "book.txt", "--shuffles", "100000", "--report", "page.html"],
        cwd=tmp_path,
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        first = process.stderr.readline()
        process.send_signal(signal.Signals[sign])
        rest = process.stderr.read()
    assert first.startswith(b"Compiling")
    assert (process.returncode, rest) == (128 + signal.Signals[sign], words + b".\n")
    assert {path.name for path in tmp_path.iterdir()} <= {"book.txt", "cache"}


STUCK_IN_A_WRITE = """
import os, signal, time
from novelties.cli import main
from novelties.support import files

def run(words):
    with files.whole_or_nothing("out.csv") as scratch, scratch.open("w"):
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(100)

main.run = run
main.main()
"""


@posix
def test_sigterm_removes_a_half_written_file(tmp_path):
    done = subprocess.run([sys.executable, "-c", STUCK_IN_A_WRITE], cwd=tmp_path, timeout=60)
    assert (done.returncode, list(tmp_path.iterdir())) == (143, [])


@linux
@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{} analyze book.txt --shuffles 0 > /dev/full", "No space left"),
        ("{} analyze book.txt --shuffles 0 --json >&-", "it is closed"),
        ("{} --help > /dev/full", "No space left"),
        ("{} analyze - <&-", "input is closed"),
        ("ulimit -f 8; {} simulate yule-simon --p 0.5 --steps 1e5 -o a.parquet", "too large"),
        ("ulimit -f 8; {} simulate yule-simon --p 0.5 --steps 1e5 -o a.csv", "too large"),
    ],
)
def test_when_the_system_says_no_there_is_one_message(tmp_path, line, cause):
    (tmp_path / "book.txt").write_text("to be or not to be")
    line = line.format(shlex.join(COMMAND))
    done = subprocess.run(["sh", "-c", line], cwd=tmp_path, stderr=subprocess.PIPE, timeout=120)
    (message,) = (one for one in done.stderr.decode().splitlines() if "Compiling" not in one)
    assert done.returncode == 2
    assert cause in message
    assert [path.name for path in tmp_path.iterdir()] == ["book.txt"]


@posix
@pytest.mark.slow
def test_a_page_is_written_under_a_notebooks_backend_and_with_nobody_reading(tmp_path):
    (tmp_path / "book.txt").write_text("to be or not to be")
    unread, pipe = os.pipe()
    os.close(unread)
    done = subprocess.run(
        [*COMMAND, "analyze", "book.txt", "--shuffles", "0", "--report", "page.html"],
        cwd=tmp_path,
        env=os.environ | {"MPLBACKEND": "no-such-backend"},
        stdout=pipe,
        stderr=subprocess.PIPE,
        timeout=120,
    )
    os.close(pipe)
    assert done.stderr.endswith(b"standard output: Broken pipe. Send it somewhere else.\n")
    assert b"Traceback" not in done.stderr
    assert "<svg" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_failed_page_does_not_cost_the_summary(cli, monkeypatch):
    from novelties import report

    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(report, "write_page", fail)
    outcome = cli("simulate", "yule-simon", "--p", 0.5, "--steps", 99, "--report", "page.html")
    assert (outcome.status, "β" in outcome.out) == (2, True)
    assert "No space left" in outcome.err


def test_the_unforeseen_is_called_our_fault(cli, monkeypatch):
    from novelties import storage

    class Panic(BaseException):
        pass

    def fail(*_):
        raise Panic("two\nlines")

    monkeypatch.setattr(storage, "check_target", fail)
    monkeypatch.delenv("NOVELTIES_TRACEBACK", raising=False)
    words = ["convert", __file__, "-o", "a.csv"]
    outcome = cli(*words)
    (line,) = outcome.err.splitlines()
    assert outcome.status == 70
    assert all(part in line for part in ("our fault", "Panic: two", "NOVELTIES_TRACEBACK=1"))
    monkeypatch.setenv("NOVELTIES_TRACEBACK", "1")
    assert "in fail" in cli(*words).err


@pytest.mark.slow
def test_an_absent_scheduler_gets_one_message(tmp_path):
    (tmp_path / "book.txt").write_text("to be or not to be")
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = run("analyze", "book.txt", "--scheduler", address, cwd=tmp_path)
    (message,) = done.stderr.decode().splitlines()
    assert done.returncode == 2
    assert "dask scheduler" in message

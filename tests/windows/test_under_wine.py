"""Every subcommand of the Windows build does what the native build does. `.ci/windows` runs this."""

import fcntl
import json
import os
import pty
import random
import re
import select
import shlex
import signal
import struct
import subprocess
import termios
import time
from pathlib import Path

import pytest

WINDOWS = ["wine", os.environ["IRS_EXE"]]
NATIVE = [os.environ["IRS_NATIVE"]]
DATA = random.Random(1).randbytes(40 * 892)
CODE = "--code ccsds --depth 4 --cadu"
SHARDS = "--data 3 --parity 3 s0 s1 s2 s3 s4 s5"
SIMULATE = "simulate --k 223 --depth 2 --channel columns --at 20 --frames 50"


def run(program, folder, arguments, stdin=b""):
    command = program + shlex.split(arguments)
    return subprocess.run(command, cwd=folder, input=stdin, capture_output=True, timeout=120)


def contents(folder):
    """Each file's bytes, and whether it is writable."""
    return {
        path.name: (path.read_bytes(), bool(path.stat().st_mode & 0o200))
        for path in folder.iterdir()
    }


def spoil(path, offset=1000):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(random.Random(path.name).randbytes(100))


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def folder(tmp_path):
    """Inputs for every subcommand, made by the native build."""
    folder = tmp_path / "windows"
    folder.mkdir()
    for name in ["data", "données é.bin", "intact", "rotten", "read-only", "old"]:
        (folder / name).write_bytes(DATA)
    for shard in range(3):
        (folder / f"s{shard}").write_bytes(DATA[shard::3][:9000])
    (folder / "sequence").write_bytes(b"1 1 2 3 5 X X\r\n")
    for arguments in [
        f"encode {CODE} data -o sent",
        f"corrupt {CODE} --channel columns --at 20 sent -o received",
        f"corrupt {CODE} --channel viterbi --at 2.5 --output-format s8 sent -o soft",
        f"shards encode {SHARDS}",
        "file protect intact rotten read-only",
        f"{SIMULATE} --part 0/2 --format json -o part0",
        f"{SIMULATE} --part 1/2 --format json -o part1",
    ]:
        made = run(NATIVE, folder, arguments)
        assert made.returncode == 0, made.stderr
    for name in ["s1", "rotten", "rotten.irs", "read-only"]:
        spoil(folder / name)
    (folder / "s4").unlink()
    for path in folder.iterdir():
        os.utime(path, (1e9, 1e9))
    (folder / "read-only").chmod(0o444)
    return folder


def without_speeds(text):
    """A simulation reports how fast it ran."""
    return re.sub(rb" +[\d.]+\n", b"\n", text)


# The arguments, the file that is piped in, and the exit status.
COMMANDS = [
    ("info --k 215,223,231", None, 0),
    ("info --k 223 -o old", None, 0),
    (f"encode {CODE} -", "data", 0),
    (f"encode {CODE} 'données é.bin' -o 'new é'", None, 0),
    ("encode --k 223 --output-format hex -", "sequence", 0),
    (f"corrupt {CODE} --channel columns --at 9 - -o old", "sent", 0),
    (f"decode {CODE} received -o old --report sequence", None, 0),
    ("decode --cadu - --report old", "received", 0),
    (f"decode {CODE} --input-format s8 --inner ccsds -", "soft", 0),
    ("decode --k 223 data -o old", None, 1),
    (f"decode {CODE} received -o received", None, 2),
    (f"decode {CODE} received -o old --report ./old", None, 2),
    (f"decode {CODE} missing -o old", None, 2),
    (f"verify {CODE} sent", None, 0),
    (f"verify {CODE} -", "received", 1),
    ("detect received", None, 0),
    (f"explain {CODE} sent", None, 0),
    ("links", None, 0),
    (f"decode {CODE} sent --combine received", None, 0),
    ("detect -", "received", 0),
    (f"{SIMULATE} --plot plot.svg", None, 0),
    ("merge part0 part1", None, 0),
    ("synth --field 101 -", "sequence", 0),
    ("completions powershell", None, 0),
    (f"shards verify {SHARDS}", None, 1),
    (f"shards repair {SHARDS} --format json", None, 0),
    (f"shards encode {SHARDS} --force", None, 0),
    ("file protect data", None, 0),
    ("file protect --force --parity 20 intact", None, 0),
    ("file protect --force read-only", None, 0),
    ("file verify intact rotten --format json", None, 1),
    ("file repair rotten read-only", None, 0),
    ("file repair rotten -o old", None, 0),
    ("file repair rotten -o -", None, 0),
]


def test_every_subcommand_is_tried(tmp_path):
    listed = run(WINDOWS, tmp_path, "--help").stdout.decode().split("Commands:")[1].split("\n\n")[0]
    tried = {arguments.split()[0] for arguments, _, _ in COMMANDS}
    assert set(re.findall(r"^  (\w+)", listed, re.MULTILINE)) == tried | {"help"}


@pytest.mark.parametrize(("arguments", "piped", "status"), COMMANDS)
def test_on_pipes_and_files(folder, arguments, piped, status):
    twin = folder.with_name("native")
    subprocess.run(["cp", "-a", folder, twin], check=True)
    stdin = (folder / piped).read_bytes() if piped else b""
    windows, native = run(WINDOWS, folder, arguments, stdin), run(NATIVE, twin, arguments, stdin)
    assert (windows.returncode, native.returncode) == (status, status), windows.stderr

    windows_folder = "Z:" + str(folder).replace("/", "\\") + "\\"
    got = windows.stdout.replace(windows_folder.encode(), f"{twin}/".encode())
    if arguments.startswith("simulate"):
        assert without_speeds(got) == without_speeds(native.stdout)
    else:
        assert got == native.stdout
    assert contents(folder) == contents(twin)


def test_redirected_files_devices_and_folders(folder):
    def decode(arguments, **streams):
        command = WINDOWS + shlex.split(f"decode {CODE} {arguments}")
        return subprocess.run(command, cwd=folder, stderr=subprocess.PIPE, timeout=120, **streams)

    with (folder / "received").open("rb") as source, (folder / "new").open("wb") as target:
        assert decode("-", stdin=source, stdout=target).returncode == 0
    assert (folder / "new").read_bytes() == DATA
    before = contents(folder)
    # Wine knows which file an input is only if a Windows program has opened it.
    redirected = f"Z:{WINDOWS[1]} decode {CODE} - -o received <received".replace("/", "\\")
    refusal = run(["wine", "cmd", "/c", redirected], folder, "")
    assert refusal.returncode == 2 and b"received" in refusal.stderr
    assert decode("received -o NUL").returncode == 0
    assert b"is a directory" in decode(".").stderr
    assert contents(folder) == before


def start(folder, arguments):
    command = WINDOWS + shlex.split(arguments)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=folder, bufsize=0, **pipes)


def report_lines(folder):
    report = folder / "report"
    return report.read_text().splitlines() if report.exists() else []


def test_ctrl_c_ends_a_live_input_and_keeps_its_frames(folder):
    sent = (folder / "sent").read_bytes()
    with start(folder, f"decode {CODE} - -o old --report report") as child:
        # The frames come out while the pipe is silent.
        child.stdin.write(sent[:4096])
        wait_until(lambda: len(report_lines(folder)) == 4)
        child.stdin.write(sent[4096:8192])
        # Wine turns this signal into Ctrl-C.
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == 0
    assert (folder / "old").read_bytes() == DATA[: 8 * 892]
    assert "interrupted" in json.loads(report_lines(folder)[-1])["summary"]["warnings"][0]


def test_ctrl_c_ends_other_runs_and_leaves_no_temporary_file(folder):
    before = contents(folder)
    with start(folder, "encode --k 223 - -o old") as child:
        wait_until(lambda: any(folder.glob(".irs-*")))
        child.send_signal(signal.SIGINT)
        assert child.wait(60) != 0
    wait_until(lambda: not any(folder.glob(".irs-*")))
    assert contents(folder) == before


class Console:
    """A run on a terminal, which Wine presents as a console."""

    def __init__(self, folder: Path, arguments: str):
        self.pid, self.terminal = pty.fork()
        if self.pid == 0:
            fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("4H", 100, 200, 0, 0))
            os.chdir(folder)
            environment = os.environ | {"LC_ALL": "C.UTF-8"}
            os.execvpe("wine", WINDOWS + shlex.split(arguments), environment)
        self.shown = b""

    def text(self):
        """What has been shown so far, without the cursor's movements and without spaces."""
        return re.sub(r"\x1b\[[\d;?]*[A-Za-z]|\s", "", self.shown.decode(errors="replace"))

    def read_until(self, condition):
        def step():
            try:
                while select.select([self.terminal], [], [], 0)[0]:
                    self.shown += os.read(self.terminal, 65536)
            except OSError:
                return True
            return condition()

        wait_until(step)

    def type(self, keys):
        os.write(self.terminal, keys)

    def finish(self):
        self.read_until(lambda: False)
        os.close(self.terminal)
        return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])


@pytest.mark.parametrize(
    ("arguments", "status", "shown"),
    [
        ("info --k 223", 0, "255"),
        ("encode --k 253 --output-format hex sequence", 0, "312031"),
        (f"encode {CODE} data", 2, "binary data to a terminal"),
        (f"corrupt {CODE} --channel columns --at 3 sent -o old", 0, ""),
        (f"decode {CODE} received -o old", 0, "40 corrected"),
        (f"verify {CODE} sent", 0, "40 clean"),
        ("detect received", 0, "--depth 4"),
        (SIMULATE, 0, "auto"),
        ("merge part0 part1", 0, "auto"),
        ("synth --field 101 sequence", 0, "8 13"),
        ("completions bash", 0, "root-step"),
        (f"shards verify {SHARDS.replace('s4', 'égaré')}", 1, "égaré"),
        (f"shards repair {SHARDS}", 0, "repaired"),
        ("file repair rotten", 0, "repaired"),
    ],
)
def test_on_a_console(folder, arguments, status, shown):
    console = Console(folder, arguments)
    assert console.finish() == status, console.text()
    assert shown.replace(" ", "") in console.text()


def test_typing_a_word_and_ctrl_c_on_a_console(folder):
    console = Console(folder, "decode --k 245 --input-format hex-lines - --report report")
    console.read_until((folder / "report").exists)
    console.type(b"68006c6c5820776f726c64ed2554c4fdfd89f3a8aa\r")
    console.read_until(lambda: b"hello world".hex() in console.text())
    console.type(b"\x03")
    assert console.finish() == 0
    assert "interrupted" in console.text()


def test_ctrl_c_ends_a_simulation_with_its_results(folder):
    endless = SIMULATE.replace("--frames 50", "--frames 100000000000")
    console = Console(folder, f"{endless} --format json -o results")
    console.read_until(lambda: any(folder.glob(".irs-*")) and console.text())
    console.type(b"\x03")
    console.finish()
    assert run(NATIVE, folder, "merge results").returncode == 0

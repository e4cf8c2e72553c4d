"""The bash completion of sicpctl, through a real bash and readline on a pseudo-terminal."""

import os
import pty
import select
import subprocess

import pytest

from harness.common import SOURCE
from harness.ctl import Bench


def typed_with_tabs(folder, keys):
    """The words that bash passes to sicpctl after these keys and Enter."""
    (folder / "rc").write_text(f"""
        source '{SOURCE}/tools/ctl/completion/sicpctl'
        PATH='{Bench(folder).build}':$PATH
        bind -x '"\\C-t": eval "printf \\"%s\\\\n\\" $READLINE_LINE" >words; exit'
        PS1=ready
    """)
    ours, theirs = pty.openpty()
    with subprocess.Popen(["bash", "--noprofile", "--rcfile", "rc", "-i"], cwd=folder, stdin=theirs,
                          stdout=theirs, stderr=theirs, start_new_session=True,
                          env={**os.environ, "TERM": "dumb", "INPUTRC": os.devnull,
                               "HISTFILE": os.devnull}) as bash:
        try:
            screen = b""
            while b"ready" not in screen:
                assert select.select([ours], [], [], 30)[0], screen
                screen += os.read(ours, 4096)
            os.write(ours, f"sicpctl {keys}\x14".encode())
            bash.wait(timeout=30)
        finally:
            bash.kill()
            os.close(ours)
            os.close(theirs)
    return (folder / "words").read_text().splitlines()[1:]


@pytest.mark.parametrize("keys, words", [
    ("sta\t", ["status"]),
    ("--id 2 res\t--dr\t", ["--id", "2", "restore", "--dry-run"]),
    ("status --dr\t", ["status", "--dr"]),
    ("scan --gat\ttel\t", ["scan", "--gateway", "telnet"]),
    ("list --dialect iiy\t", ["list", "--dialect", "iiyama"]),
    ("list --dialect=iiy\t", ["list", "--dialect=iiyama"]),
    ("-H 127.0.0.1:5000 get brig\t", ["-H", "127.0.0.1:5000", "get", "brightness"]),
    ("set fan mi\t", ["set", "fan", "middle"]),
    ("set fan=mi\tbrig\t5", ["set", "fan=middle", "brightness=5"]),
    ("set signal-detection=\tal\t", ["set", "signal-detection=all"]),
    ("restore sicpd.c\t", ["restore", "sicpd.conf"]),
    ("overr\tdvi\t--for 3\t", ["override", "dviD", "--for", "30m"]),
    ("-c sicpd.conf -d lo\t", ["-c", "sicpd.conf", "-d", "lobby"]),
    ("--config=sicpd.conf -d 'lo\t", ["--config=sicpd.conf", "-d", "lobby"]),
    ("-c sicpd.conf -d ha\t", ["-c", "sicpd.conf", "-d", "hall $(echo A); 'b'"]),
])
def test_completion(tmp_path, keys, words):
    (tmp_path / "sicpd.conf").write_text("""displays = (
        { index = 1; name = "lobby"; host = "127.0.0.1"; id = 1; },
        { index = 2; name = "hall $(echo A); 'b'"; host = "127.0.0.1"; id = 2; });""")
    assert typed_with_tabs(tmp_path, keys) == words

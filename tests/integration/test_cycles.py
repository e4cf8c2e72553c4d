"""scripts/cycles, on small trees that are compiled for the test."""

import subprocess
import sys
from pathlib import Path

from harness.common import SOURCE


def check(top: Path, files: dict[str, str], prefix: str = "",
          unbuilt: str = "") -> tuple[int, list[str]]:
    """The exit status and the lines printed. Objects are named `prefix`, then as their source."""
    for name, text in files.items():
        for folder in top, top / "build":
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (top / name).write_text(text + "\n")
    for source in (Path(name) for name in files if name.endswith(".c") and name != unbuilt):
        subprocess.run(["cc", "-I.", "-c", source, "-o",
                        "build" / source.with_name(f"{prefix}{source.stem}.o")],
                       cwd=top, check=True)
    result = subprocess.run([sys.executable, SOURCE / "scripts/cycles", "build", *files], cwd=top,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return result.returncode, result.stdout.splitlines()


def calls(caller: str, *called: str) -> str:
    return ("".join(f"void {name}(void); " for name in called)
            + f"void {caller}(void) {{ {''.join(f'{name}(); ' for name in called)}}}")


def test_two_ways_to_one_module_are_no_cycle(tmp_path: Path) -> None:
    assert check(tmp_path, {"p/a.c": calls("a", "b", "c"), "p/b.c": calls("b", "c"),
                            "p/c.c": '#include "p/c.h"\n' + calls("c"), "p/c.h": ""}) == (0, [])


def test_a_cycle_of_calls_is_named_step_by_step(tmp_path: Path) -> None:
    files = {"p/a.c": calls("a", "b"), "p/b.c": calls("b", "c"), "q/c.c": calls("c", "a"),
             "q/outside.c": calls("outside", "a")}
    assert check(tmp_path, files, prefix="program-") == (1, [
        "cycle:", "  p/a -> p/b: uses b", "  p/b -> q/c: uses c", "  q/c -> p/a: uses a"])


def test_a_source_and_its_header_are_one_module(tmp_path: Path) -> None:
    files = {"p/a.c": '#include "p/b.h"', "p/a.h": "", "p/b.h": '#include "a.h"'}
    assert check(tmp_path, files) == (1, [
        "cycle:", "  p/a -> p/b: a.c includes b.h", "  p/b -> p/a: b.h includes a.h"])


def test_an_include_and_a_variable_make_a_cycle_together(tmp_path: Path) -> None:
    files = {"p/a.c": "extern int table; int *a = &table;", "p/a.h": "",
             "p/b.c": "#include <p/a.h>\nint table = 1;"}
    assert check(tmp_path, files) == (1, [
        "cycle:", "  p/a -> p/b: uses table", "  p/b -> p/a: b.c includes a.h"])


def test_a_name_that_two_programs_define_is_the_nearer_one(tmp_path: Path) -> None:
    assert check(tmp_path, {"p/a.c": calls("a", "say"), "p/say.c": calls("say"),
                            "q/say.c": calls("say", "a")}) == (0, [])


def test_a_layer_of_the_engine_may_not_use_one_that_uses_it(tmp_path: Path) -> None:
    files = {"engine/p/a.c": calls("a", "b"), "engine/q/b.c": calls("b", "c"),
             "engine/p/c.c": calls("c")}
    assert check(tmp_path, files) == (1, [
        "cycle:", "  engine/p/ -> engine/q/: a: uses b", "  engine/q/ -> engine/p/: b: uses c"])


def test_a_source_that_is_not_built_does_not_pass(tmp_path: Path) -> None:
    status, lines = check(tmp_path, {"p/a.c": calls("a")}, unbuilt="p/a.c")
    assert status == 1 and "p/a.c has no object file" in lines[0]

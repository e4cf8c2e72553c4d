"""Prints the C source of files.h's table, which builds the page's files into the agent."""

import sys
from pathlib import Path

TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript",
         ".svg": "image/svg+xml"}


def main(paths: list[Path]) -> None:
    print('#include "agent/http/files.h"')
    for number, path in enumerate(paths):
        print(f"static const unsigned char bytes_{number}[] = {{")
        for line in path.read_bytes().splitlines(keepends=True):
            print("".join(f"{byte}," for byte in line))
        print("};")
    print("const struct http_file http_files[] = {")
    for number, path in enumerate(paths):
        route = "/" if path.name == "index.html" else f"/{path.name}"
        print(f'{{"{route}", "{TYPES[path.suffix]}; charset=utf-8", bytes_{number}, '
              f"sizeof(bytes_{number})}},")
    print("{0}};")


if __name__ == "__main__":
    main([Path(word) for word in sys.argv[1:]])

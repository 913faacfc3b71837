#!/usr/bin/env python3
"""Holds the source to the structure of docs/architecture.md. Run it from the repository's root.

check_layers.py includes        each #include follows the order of the folders
check_layers.py calls BUILD     no object files of that build call each other in a ring
"""
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Dict, Iterator, Optional, Set

# A folder may include only those before it. `feigen` holds the public headers.
ORDER = ("feigen base numerics model kernel solver dynamics continuation store figure sweep job "
         "cli common").split()

# A formula may name a definition, which is a formula: the grammar itself is recursive.
ALLOWED_RINGS = {("src/model/reader/expression.c", "src/model/reader/names.c")}


def include_fault(folder: str, included: str) -> Optional[str]:
    """Any folder that is not in ORDER is an analysis, and comes after them all."""
    if included == folder:
        return None
    if included not in ORDER:
        return f"{folder} may not include the analysis {included}"
    if included == "cli" or (folder in ORDER and ORDER.index(included) > ORDER.index(folder)):
        return f"{folder} may not include {included}"
    return None


def include_faults() -> Iterator[str]:
    for path in sorted([*Path("src").rglob("*.[ch]"), *Path("analyses").rglob("*.[ch]")]):
        folder = path.parts[1]
        if path.parts[0] == "src" and folder not in ORDER:
            yield f"{path}: its folder has no place in the order"
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
            match = re.match(r'\s*#\s*include\s*"([^"]*)"', line)
            if not match:
                continue
            parts = match[1].split("/")
            fault = ("an include must start with its folder" if len(parts) < 2 or ".." in parts
                     else include_fault(folder, parts[0]))
            if fault:
                yield f"{path}:{number}: {fault}"


def call_graph(build: Path) -> Dict[str, Set[str]]:
    """For each source file, those that define the symbols which it uses."""
    definer: Dict[str, str] = {}
    used: Dict[str, Set[str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text(encoding="utf-8")):
        target = re.search(r'-o "?(\S*feigen_(objects|cli)\.dir/[^\s"]*)', entry["command"])
        if not target:
            continue
        source = entry["file"].replace(f"{Path.cwd()}/", "")
        listing = subprocess.run(["nm", "--extern-only", "--portability", build / target[1]],
                                 check=True, stdout=subprocess.PIPE, text=True).stdout
        symbols = [line.split()[:2] for line in listing.splitlines()]
        used[source] = {name for name, kind in symbols if kind == "U"}
        definer.update({name: source for name, kind in symbols if kind != "U"})
    if not used:
        sys.exit(f"{build} has no object files")
    return {source: {definer[name] for name in names if name in definer}
            for source, names in used.items()}


def reachable(graph: Dict[str, Set[str]], start: str) -> Set[str]:
    found: Set[str] = set()
    waiting = [start]
    while waiting:
        new = graph[waiting.pop()] - found
        found |= new
        waiting += new
    return found


def call_faults(build: Path) -> Iterator[str]:
    """A ring is a strongly connected component of the graph."""
    graph = call_graph(build)
    reach = {source: reachable(graph, source) for source in graph}
    rings = {tuple(sorted(other for other in reach[source] if source in reach[other]))
             for source in graph}
    for ring in sorted(rings - ALLOWED_RINGS - {()}):
        yield "these files call each other in a ring: " + " ".join(ring)


def main() -> None:
    if sys.argv[1:] == ["includes"]:
        faults = list(include_faults())
    elif len(sys.argv) == 3 and sys.argv[1] == "calls":
        faults = list(call_faults(Path(sys.argv[2])))
    else:
        sys.exit(__doc__)
    sys.exit("\n".join(faults) or 0)


if __name__ == "__main__":
    main()

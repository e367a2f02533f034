"""Would the tests notice a slip? Change one line at random, and run the tests that reach it.

    python benchmarks/mutants.py --seed 3 --count 50

The lines are those that handle units, offsets, expansion, exports and checks. Each mutant is made
in a temporary copy of the tree. It is caught if one of the nearest tests fails, and it survives if
they pass or run out of time. The first run records which tests reach which lines, which takes some
minutes, and keeps that in _build/mutants. Needs `fork`, so it does not run on Windows.
"""

import argparse
import ast
import hashlib
import importlib
import json
import multiprocessing
import os
import random
import re
import shutil
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import coverage
import pytest

ROOT = Path(__file__).resolve().parents[1]
RECORDS = ROOT / "_build" / "mutants"

#: Any line of these may be changed.
WHOLE_FILES = [
    "agebook/units.py",
    "agebook/study/age_scale.py",
    "agebook/study/ages.py",
    "agebook/study/landings.py",
    "agebook/study/limits.py",
    "agebook/study/topics/expansion.py",
    "agebook/export/*.py",
    "agebook/checks/*.py",
    "support/expansion/*.py",
    "support/size_limits.py",
    "support/**/checks.py",
]
#: In the other topics, only the lines that speak of an offset or a unit.
TOPICS = "agebook/study/topics/*.py"
OFFSET_OR_UNIT = re.compile(rb"offset|mid_year|shift|gap_to|convert_|unit")

#: No snapshot counts as a test, nor does test_catalogue.py, which reads the source as text.
TESTS = ["tests/test_*.py"] + [
    f"tests/{folder}/test_*.py"
    for folder in ("checks", "export", "study", "growth", "hindcast", "keys")
]
LEFT_OUT = {"test_catalogue", "test_project", "test_fuzz", "test_random_studies", "test_plot"}
#: Seconds of tests that are chosen for a mutant. It is stopped after four times as long.
SECONDS = 10
#: Imported once, and not again for each mutant.
LIBRARIES = ["pandas", "scipy.stats", "statsmodels.api", "matplotlib.pyplot", "openpyxl"]

OPERATORS = {
    ast.Add: ("+", "-"),
    ast.Sub: ("-", "+"),
    ast.Mult: ("*", "/"),
    ast.Div: ("/", "*"),
    ast.Lt: ("<", ">"),
    ast.LtE: ("<=", ">="),
    ast.Gt: (">", "<"),
    ast.GtE: (">=", "<="),
    ast.And: ("and", "or"),
    ast.Or: ("or", "and"),
    ast.BitAnd: ("&", "|"),
    ast.BitOr: ("|", "&"),
}
EXTREMES = {"min": "max", "max": "min", "minimum": "maximum", "maximum": "minimum"}


class Mutant(NamedTuple):
    path: str
    line: int
    column: int
    old: str
    new: str

    def apply(self, source):
        lines = source.splitlines(keepends=True)
        text = lines[self.line - 1]
        before, after = text[: self.column], text[self.column + len(self.old) :]
        lines[self.line - 1] = before + self.new.encode() + after
        return b"".join(lines)


def code_under(node):
    """A node and all that it holds, but for f-strings and annotations."""
    if isinstance(node, ast.JoinedStr):
        return
    yield node
    annotations = getattr(node, "annotation", None), getattr(node, "returns", None)
    for child in ast.iter_child_nodes(node):
        if child not in annotations:
            yield from code_under(child)


def is_text_or_list(node):
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return is_text or isinstance(node, ast.JoinedStr | ast.List | ast.Dict | ast.Set)


def operators_of(node):
    """Each operator of a node, with the operand that comes before it."""
    if isinstance(node, ast.BinOp):
        # Subtracting one string from another is an error, which would flatter the tests.
        joins = is_text_or_list(node.left) or is_text_or_list(node.right)
        return [] if joins else [(node.op, node.left)]
    if isinstance(node, ast.AugAssign):
        return [] if is_text_or_list(node.value) else [(node.op, node.target)]
    if isinstance(node, ast.Compare):
        return zip(node.ops, [node.left, *node.comparators], strict=False)
    if isinstance(node, ast.BoolOp):
        return [(node.op, value) for value in node.values[:-1]]
    return []


def changes_to(node, lines):
    """The line, column, old text and new text of each change that can be made to a node."""
    for operator, operand in operators_of(node):
        if type(operator) in OPERATORS:
            old, new = OPERATORS[type(operator)]
            line, start = operand.end_lineno, operand.end_col_offset
            while (column := lines[line - 1].split(b"  # ")[0].find(old.encode(), start)) < 0:
                line, start = line + 1, 0
            yield line, column, old, new
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield node.lineno, node.col_offset, "-", "+"
    if isinstance(node, ast.Constant) and type(node.value) in (int, float) and node.value:
        old = lines[node.lineno - 1][node.col_offset : node.end_col_offset].decode()
        yield node.lineno, node.col_offset, old, repr(round(3 * node.value, 15))
    if isinstance(node, ast.Call):
        name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
        if name in EXTREMES:
            yield node.func.end_lineno, node.func.end_col_offset - len(name), name, EXTREMES[name]


def matching(tree, patterns):
    paths = {path for pattern in patterns for path in tree.glob(pattern)}
    return sorted(path.relative_to(tree).as_posix() for path in paths)


def mutants_by_line(tree):
    """A list of mutants for each line that has any."""
    found = defaultdict(list)
    whole = matching(tree, WHOLE_FILES)
    for path in matching(tree, [*WHOLE_FILES, TOPICS]):
        source = (tree / path).read_bytes()
        lines = source.splitlines()
        for node in code_under(ast.parse(source)):
            for change in changes_to(node, lines):
                mutant = Mutant(path, *change)
                if path in whole or OFFSET_OR_UNIT.search(lines[mutant.line - 1]):
                    found[path, mutant.line].append(mutant)
    return [found[line] for line in sorted(found)]


class Recorder:
    """A pytest plugin that writes down each passing test's time, and the lines that it reaches."""

    def __init__(self, tree, file):
        self.tree, self.file, self.tests = tree, file, {}
        sources = [str(tree / path) for path in matching(tree, [*WHOLE_FILES, TOPICS])]
        self.tracer = coverage.Coverage(data_file=None, include=sources, config_file=False)

    def pytest_collection_finish(self):
        self.tracer.start()

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef):
        # A fixture may run once for many tests, and its lines count for them all.
        self.tracer.switch_context(fixturedef.argname)
        return (yield)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item):
        self.tracer.switch_context(item.nodeid)
        start = time.process_time()
        result = yield  # raises if the test fails or is skipped
        self.tests[item.nodeid] = time.process_time() - start, item.fixturenames
        return result

    def pytest_sessionfinish(self):
        self.tracer.stop()
        data, record = self.tracer.get_data(), {}
        for test, (seconds, fixtures) in self.tests.items():
            data.set_query_contexts([f"^{re.escape(name)}$" for name in (test, *fixtures)])
            lines = {
                Path(path).relative_to(self.tree).as_posix(): data.lines(path)
                for path in data.measured_files()
            }
            record[test] = {"seconds": seconds, "lines": lines}
        self.file.write_text(json.dumps(record))


class Chooser:
    """A pytest plugin that runs only these tests, in this order, and writes down one that fails."""

    def __init__(self, tests, file):
        self.tests, self.file = tests, file

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items):
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[name] for name in self.tests if name in by_name]

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.file.write_text(report.nodeid)


def run_pytest(tree, arguments, plugins=(), limit=None):
    """Run pytest in the copy, in a process of its own. Its exit code, or None if out of time."""

    def run():
        os.chdir(tree)
        sys.path.insert(0, str(tree))
        sys.dont_write_bytecode = False  # which would compile every module for every mutant
        os.environ["PYTHONPATH"] = str(tree)
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 1)
            os.dup2(nowhere.fileno(), 2)
        options = ["--tb=no", "--assert=plain", f"--basetemp={tree.parent / 'pytest'}"]
        code = pytest.main([*options, *arguments], plugins=list(plugins))
        for worker in multiprocessing.active_children():  # joblib's would wait for five minutes
            worker.terminate()
        os._exit(code)

    process = multiprocessing.get_context("fork").Process(target=run)
    process.start()
    process.join(limit)
    code = process.exitcode
    process.kill()
    process.join()
    return code


def recorded_tests(tree):
    """Each test's record. A file of tests is run again only if it or the source has changed."""
    RECORDS.mkdir(parents=True, exist_ok=True)
    sources = matching(tree, ["support/**/*.py", "agebook/**/*.py"])
    source = b"".join((tree / path).read_bytes() for path in sources)
    tests = {}
    for path in matching(tree, TESTS):
        if Path(path).stem not in LEFT_OUT:
            digest = hashlib.sha256(source + (tree / path).read_bytes()).hexdigest()
            file = RECORDS / f"{digest[:16]}.json"
            if not file.exists() and run_pytest(tree, [path], [Recorder(tree, file)]) != 0:
                file.unlink(missing_ok=True)
                sys.exit(f"{path} fails with no mutant. Fix that first.")
            tests |= json.loads(file.read_text())
    return tests


def lines_in_functions(source):
    functions = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)]
    return {line for one in functions for line in range(one.body[0].lineno, one.end_lineno + 1)}


def nearest_tests(mutant, tree, tests):
    """The tests that reach a line, up to `SECONDS` of them: namesakes first, then the quickest."""

    def reaching(wanted):
        return [name for name in tests if wanted & set(tests[name]["lines"].get(mutant.path, []))]

    in_functions = lines_in_functions((tree / mutant.path).read_bytes())
    if mutant.line in in_functions:
        names = reaching({mutant.line})
    else:  # a constant is set on import, and not by the tests that use it
        namesakes = [name for name in tests if f"/test_{Path(mutant.path).name}" in name]
        names = list(dict.fromkeys(namesakes + reaching(in_functions)))
    words = set(Path(mutant.path).with_suffix("").parts[1:])

    def distance(name):
        shared = words & set(re.split(r"/test_|/|\.py", name.split("::")[0]))
        return -len(shared), tests[name]["seconds"]

    chosen, seconds = [], 0
    for name in sorted(names or tests, key=distance):
        if not chosen or seconds + tests[name]["seconds"] <= SECONDS:
            chosen.append(name)
            seconds += tests[name]["seconds"]
    return chosen


def is_caught(mutant, tree, tests):
    path, failure = tree / mutant.path, tree.parent / "failure.txt"
    source = path.read_bytes()
    chosen = nearest_tests(mutant, tree, tests)

    def write(text):
        # Python would take an old compiled file for this one, if they had one size and time.
        Path(importlib.util.cache_from_source(path)).unlink(missing_ok=True)
        path.write_bytes(text)

    def run(names):
        files = sorted({name.split("::")[0] for name in names})
        return run_pytest(tree, ["-x", *files], [Chooser(names, failure)], limit=4 * SECONDS)

    failure.unlink(missing_ok=True)
    write(mutant.apply(source))
    code = run(chosen)
    write(source)
    if code in (None, 0):
        return False
    # A failure counts only if it is the mutant's doing. An import that fails names no test.
    if run([failure.read_text()] if failure.exists() else chosen) != 0:
        sys.exit(f"The test that caught {mutant} fails without it too. Fix that first.")
    return True


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=3)
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--only", type=int, nargs="+", help="the numbers of mutants to try again")
    options = parser.parse_args()
    for library in LIBRARIES:
        importlib.import_module(library)

    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder).resolve() / "tree"
        shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns(".*", "_build", "__pycache__"))
        lines, rng = mutants_by_line(tree), random.Random(options.seed)
        sample = [rng.choice(line) for line in rng.sample(lines, options.count)]
        tests = recorded_tests(tree)

        numbers, caught, start = options.only or range(1, len(sample) + 1), 0, time.monotonic()
        for number in numbers:
            mutant = sample[number - 1]
            noticed = is_caught(mutant, tree, tests)
            caught += noticed
            changed = mutant.apply((tree / mutant.path).read_bytes()).splitlines()[mutant.line - 1]
            print(
                f"{number:3} {'caught  ' if noticed else 'SURVIVED'} {mutant.path}:{mutant.line}  "
                f"{mutant.old} to {mutant.new}:  {changed.decode().strip()}",
                flush=True,
            )
    seconds = (time.monotonic() - start) / len(numbers)
    print(f"Caught {caught} of {len(numbers)}, from {len(lines):,} lines, in {seconds:.1f} s each.")


if __name__ == "__main__":
    main()

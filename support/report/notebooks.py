"""Execute the book's notebooks afresh, several at a time."""

import os
import pickle
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

#: A build runs the study once, and names the file of its results in this variable.
RESULTS = "AGEBOOK_RESULTS"
_NUMBERED = re.compile(r'<figure [^>]*?id="([\w-]+)">.*?"caption-number">(.+?)\.</span>', re.DOTALL)
_MARKDOWN_LINK = re.compile(r"\[([^][]*)\]\(#((?:fig|tab)-[\w-]+)\)")
_LINK = re.compile(r'(<a class="ref" href="#([\w-]+)">)([^<]*)')


class BuildError(RuntimeError):
    """A page failed to run or to render. That is a fault of the book, not of the data."""


def read(path: Path) -> Any:
    """A notebook from its text source, with cell ids that do not change from run to run."""
    import jupytext

    notebook = jupytext.read(path, fmt="py:percent")
    notebook.metadata = {
        "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}
    }
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata = {"tags": cell.metadata["tags"]} if "tags" in cell.metadata else {}
    return notebook


@contextmanager
def environment(results: object = None) -> Iterator[dict[str, str]]:
    """Variables that give a process the study's results, and none of the user's own settings."""
    env = {k: v for k, v in os.environ.items() if k not in ("MPLBACKEND", "PYTHONSTARTUP")}
    with tempfile.TemporaryDirectory(prefix="agebook-") as scratch:
        (blank := Path(scratch, "matplotlibrc")).touch()
        env |= {"IPYTHONDIR": scratch, "MATPLOTLIBRC": str(blank)}
        if results is not None:
            (saved := Path(scratch, "results")).write_bytes(pickle.dumps(results))
            env[RESULTS] = str(saved)
        yield env | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def execute_all(paths: Sequence[Path], results: object = None) -> list[Any]:
    """Run each notebook in a new kernel of this Python. A study's pages show these `results`."""
    from joblib import cpu_count
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError
    from tqdm import tqdm

    def execute(path: Path) -> Any:
        # With no kernel folders to search, "python3" can only be the Python that is running.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        client = NotebookClient(read(path), manager, record_timing=False, timeout=1800)
        try:
            notebook = client.execute(
                env=env, cwd=path.parent, cleanup_kc=True, stderr=subprocess.DEVNULL
            )
        except (CellExecutionError, RuntimeError) as error:  # the second, if the kernel dies
            said = re.sub(r"\x1b\[[\d;]*m", "", str(error))  # less IPython's colours
            raise BuildError(f"The page {path.stem} failed to run.\n{said}") from None
        if noise := [
            o.text
            for c in notebook.cells
            for o in c.get("outputs", [])
            if o.get("name") == "stderr"
        ]:
            print(f"The page {path.stem} warned: {noise[0]}", file=sys.stderr)
        return notebook

    pool = ThreadPoolExecutor(min(cpu_count(), 4))
    with environment(results) as env:
        try:
            done = pool.map(execute, paths)
            return list(tqdm(done, "Pages", len(paths), leave=False, disable=None))
        finally:
            pool.shutdown(cancel_futures=True)


def finish(notebook: Any) -> Any:
    """Do what needs the whole page: number its references, and drop its empty sections."""
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    shown = [data for data in shown if "text/html" in data]
    numbers = dict(found for data in shown for found in _NUMBERED.findall(data["text/html"]))

    def numbered(html: str) -> str:
        return _LINK.sub(lambda link: f"{link[1]}{numbers.get(link[2], link[3])}", html)

    for data in shown:
        data["text/html"] = numbered(data["text/html"])
    kept: list[Any] = []
    filled = False  # whether anything shows between here and the next section
    for cell in reversed(notebook.cells):
        if cell.cell_type == "markdown":
            text = numbered(_MARKDOWN_LINK.sub(r'<a class="ref" href="#\2">\1</a>', cell.source))
            cell.source = text if filled else re.sub(r"(?m)^## .*\s*\Z", "", text)
            filled = (filled or bool(cell.source)) and not text.startswith("## ")
        else:
            filled |= bool(cell.outputs) or "remove-input" not in cell.metadata.get("tags", [])
        if cell.source:
            kept.append(cell)
    notebook.cells = kept[::-1]
    return notebook

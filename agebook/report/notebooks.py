"""Execute the book's notebooks afresh, several at a time."""

import os
import pickle
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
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
        blank = Path(scratch, "matplotlibrc")
        blank.touch()
        env |= {"IPYTHONDIR": scratch, "MATPLOTLIBRC": str(blank)}
        if results is not None:
            saved = Path(scratch, "results")
            saved.write_bytes(pickle.dumps(results))
            env[RESULTS] = str(saved)
        env["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # or ipykernel 6 warns about its debugger
        yield env | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def execute_all(paths: Sequence[Path], results: object = None) -> list[Any]:
    """Run each notebook in this Python. A study's pages show these `results`.

    Importing the libraries takes longer than most pages, so a few kernels run them all, and are
    cleared between them. nbval runs each in a kernel of its own, and must get the same.
    """
    from joblib import cpu_count
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager
    from nbclient import NotebookClient
    from tqdm import tqdm

    notebooks = {path: read(path) for path in paths}
    waiting = iter(notebooks.items())  # shared by the kernels

    def work() -> None:
        # With no kernel folders to search, "python3" can only be the Python that is running.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        client = NotebookClient(notebooks[paths[0]], manager, record_timing=False, timeout=1800)
        place = {"env": env, "cwd": env["IPYTHONDIR"], "stderr": subprocess.DEVNULL}
        with client.setup_kernel(cleanup_kc=True, **place):
            for path, notebook in waiting:
                client.nb = notebook
                _execute(client, path.stem)
                bar.update()

    kernels = min(cpu_count(), 4, len(paths))
    with (
        environment(results) as env,
        tqdm(desc="Pages", total=len(paths), leave=False, disable=None) as bar,
        ThreadPoolExecutor(4) as pool,
    ):
        try:
            for worker in as_completed([pool.submit(work) for _ in range(kernels)]):
                worker.result()
        finally:
            list(waiting)  # after a failure or an interruption, start no more
    return list(notebooks.values())


def _execute(client: Any, name: str) -> None:
    from nbclient.exceptions import CellExecutionError

    try:
        client.wait_for_reply(client.kc.execute("get_ipython().reset()", silent=True))
        client.execute()
    except (CellExecutionError, RuntimeError) as error:  # the second, if the kernel dies
        said = re.sub(r"\x1b\[[\d;]*m", "", str(error))  # less IPython's colours
        raise BuildError(f"The page {name} failed to run.\n{said}") from None
    outputs = [output for cell in client.nb.cells for output in cell.get("outputs", [])]
    warned = [output.text for output in outputs if output.get("name") == "stderr"]
    if warned:
        print(f"The page {name} warned: {warned[0]}", file=sys.stderr)


def finish(notebook: Any) -> Any:
    """Do what needs the whole page: number its references, and drop its empty sections."""
    _number_references(notebook)
    _drop_empty_sections(notebook)
    return notebook


def _number_references(notebook: Any) -> None:
    """Make each link to a named figure or table read as its number."""
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    shown = [data for data in shown if "text/html" in data]
    numbers = dict(found for data in shown for found in _NUMBERED.findall(data["text/html"]))

    def numbered(html: str) -> str:
        return _LINK.sub(lambda link: f"{link[1]}{numbers.get(link[2], link[3])}", html)

    for data in shown:
        data["text/html"] = numbered(data["text/html"])
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            linked = _MARKDOWN_LINK.sub(r'<a class="ref" href="#\2">\1</a>', cell.source)
            cell.source = numbered(linked)


def _drop_empty_sections(notebook: Any) -> None:
    """Work up from the foot of the page, and drop each heading that has nothing under it."""
    filled = False  # whether anything shows between here and the next section
    for cell in reversed(notebook.cells):
        if cell.cell_type == "markdown":
            opens_section = cell.source.startswith("## ")
            if not filled:
                cell.source = re.sub(r"(?m)^## .*\s*\Z", "", cell.source)  # a heading at its end
            filled = (filled or bool(cell.source)) and not opens_section
        elif cell.outputs or "remove-input" not in cell.metadata.get("tags", []):
            filled = True
    notebook.cells = [cell for cell in notebook.cells if cell.source]

"""Execute the book's notebooks afresh, several at a time."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any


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


def execute_all(paths: Sequence[Path], variables: Mapping[str, str]) -> list[Any]:
    """Run each notebook in a new kernel of this Python, with these environment variables added."""
    from joblib import cpu_count
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError
    from tqdm import tqdm

    env = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", **variables}

    def execute(path: Path) -> Any:
        # With no kernel folders to search, "python3" can only be the Python that is running.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        client = NotebookClient(read(path), manager, record_timing=False, timeout=1800)
        try:
            notebook = client.execute(
                env=env, cwd=path.parent, cleanup_kc=True, stderr=subprocess.DEVNULL
            )
        except (CellExecutionError, RuntimeError) as error:  # the second, if the kernel dies
            raise BuildError(f"The page {path.stem} failed to run.\n{error}") from None
        if noise := [
            o.text
            for c in notebook.cells
            for o in c.get("outputs", [])
            if o.get("name") == "stderr"
        ]:
            print(f"The page {path.stem} warned: {noise[0]}", file=sys.stderr)
        return notebook

    pool = ThreadPoolExecutor(min(cpu_count(), 4))
    try:
        return list(tqdm(pool.map(execute, paths), "Pages", len(paths), leave=False, disable=None))
    finally:
        pool.shutdown(cancel_futures=True)

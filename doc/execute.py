"""Executes the worksheets in a folder, in place, on the SageMath kernel."""

import re
import sys
from pathlib import Path

import nbclient
import nbformat

LONGEST = 20_000  # characters in one output that is not a picture


def execute(path: Path) -> None:
    """Run a worksheet, and fail if it raises, shows nothing typeset, or floods the page."""
    worksheet = nbformat.read(path, as_version=4)
    nbclient.NotebookClient(worksheet, kernel_name="sagemath", timeout=600).execute()
    for cell in worksheet.cells:
        for out in list(cell.get("outputs", [])):
            if "\r" in out.get("text", ""):  # a progress bar draws over its own line
                out.text = re.sub(r"\r[^\r\n]*(?=\r|$)|\r", "", out.text)
                if not out.text:
                    cell.outputs.remove(out)
    shown = [out.get("data", {}) for cell in worksheet.cells for out in cell.get("outputs", [])]
    if not any("text/latex" in data for data in shown):
        sys.exit(f"{path.name} shows no typeset mathematics")
    if any(len(data[kind]) > LONGEST for data in shown for kind in data if "text" in kind):
        sys.exit(f"{path.name} floods the page")
    nbformat.write(worksheet, path)
    print(f"executed {path.name}")


if __name__ == "__main__":
    for found in sorted(Path(sys.argv[1]).glob("*.ipynb")):
        execute(found)

"""A release's own tests of the library, on today's code.

`python -m benchmarks.released_tests COMMIT [PYTEST OPTIONS]`. A test that is changed along with the
code hides the change from the suite, but not from this. The status is pytest's.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.checkouts import ROOT, Checkout


def run_released_tests(commit: str, options: list[str], library: Path = ROOT / "relmodels") -> int:
    """The release's files stand as they were, with `library` in place of its own."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Checkout.of(commit, Path(scratch)).folder
        if folder != ROOT:
            shutil.rmtree(folder / "relmodels")
            shutil.copytree(library, folder / "relmodels")
        # The release's conftest.py serves the pipelines' tests, and imports their internals.
        command = [sys.executable, "-m", "pytest", "-q", "--noconftest", "tests/relmodels"]
        return subprocess.run([*command, *options], cwd=folder, check=False).returncode


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    given, options = parser.parse_known_args()
    sys.exit(run_released_tests(given.commit, options))


if __name__ == "__main__":
    main()

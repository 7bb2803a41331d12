"""Planning, measured: `python -m benchmarks.planning --real FOLDER --units 7000`.

The library is set beside gen-adequacy and the IEEE test system's published figures. The command is
set beside `relmodels run`. `--short` takes small synthetic cases, and needs no records.
"""

import argparse
import os
import platform
import tempfile
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks.planning import commands, library


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--real", type=Path, help="the folder with ieee-rts, ercot, ercot-demand")
    parser.add_argument("--units", type=int, help="also place requests in a fleet of this size")
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--short", action="store_true")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the homes")
    options = parser.parse_args()
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores.\n")
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        parts = [library.beside_gen_adequacy(100 if options.short else 1000)]
        if options.real and options.real.exists():
            parts += [library.ieee_rts(options.real), commands.trip(options.real, folder / "ercot")]
        elif not options.short:
            print("Skipped: the IEEE test system and ERCOT need --real FOLDER.\n")
        if options.units:
            parts.append(commands.requests(options.units, options.years, folder / "fleet"))
        print("| Case | Measure | Figure |\n|---|---|--:|")
        for part in parts:
            for row in part:
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()

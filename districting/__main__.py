"""The program's entry, which may tune the process because it owns it."""

import gc
import os
import sys

from districting.cli import main


def run() -> None:
    # Loading the libraries is much of a short run. They leave no garbage to collect, and need no pool of threads.
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("GDAL_PAM_ENABLED", "NO")  # or GDAL leaves an .aux.xml beside a GeoPackage that it only read
    status = main()
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    run()

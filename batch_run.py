"""`python batch_run.py` is `fakenews sweep`: with no arguments, the paper's experiment."""

import sys

from fakenews.cli import main

if __name__ == "__main__":
    main(["sweep", *sys.argv[1:]])

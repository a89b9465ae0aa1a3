"""`python -m fakenews` is the `fakenews` command."""

from fakenews.cli import main

if __name__ == "__main__":
    main()

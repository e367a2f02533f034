"""`python -m support` is the `agebook` command, under the name that it was released with."""

from support.cli import main

if __name__ == "__main__":
    raise SystemExit(main())

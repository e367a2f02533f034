"""`python -m support` is the `agebook` command."""

from support.cli import main

if __name__ == "__main__":
    raise SystemExit(main())

"""`python -m agebook` is the `agebook` command."""

from agebook.cli import main

if __name__ == "__main__":
    raise SystemExit(main())

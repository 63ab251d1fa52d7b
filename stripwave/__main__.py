"""`python -m stripwave` is the `stripwave` command."""

from stripwave.cli import main

if __name__ == "__main__":
    raise SystemExit(main())

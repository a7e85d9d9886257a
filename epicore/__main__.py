"""``python -m epicore`` is the ``epicore`` command."""

from epicore.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())

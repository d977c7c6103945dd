"""`python -m cli` runs the command."""

from cli import main

raise SystemExit(main())

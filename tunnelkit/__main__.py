"""`python -m tunnelkit` is the `tunnelkit` command."""

import sys

from tunnelkit.cli import main

sys.exit(main())

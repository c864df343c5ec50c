"""`python -m petrojax`."""

from petrojax.cli import main

main()

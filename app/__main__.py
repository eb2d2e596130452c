"""`python -m pvemu.app`, for where the `pvemu` script is not on the path."""

from .cli import main

main(prog_name="pvemu")

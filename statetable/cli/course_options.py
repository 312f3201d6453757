"""The options that `variants` and `grade` must be given alike."""

from __future__ import annotations

import click

personal_option = click.option(
    "--personal",
    metavar="SECRET",
    help="Each student's own figures. Give `variants` and `grade` the same secret.",
)
add_option = click.option(
    "--add",
    metavar="STEPS",
    multiple=True,
    help="Further steps, separated by commas: importance, simulation, comparison, or all.",
)
local_names_option = click.option(
    "--local-names", is_flag=True, help="Name the folders and files in the language of --lang."
)

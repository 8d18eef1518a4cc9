"""`wfopt cases`: list the bundled cases, or copy one to edit."""

from argparse import Namespace

from wfopt_mdao.cli.console import Status, print_columns
from wfopt_mdao.io.bundled import case_names, copy_case
from wfopt_mdao.io.output import claimed_folder
from wfopt_mdao.plant.validation import InputError, one_of


def run(options: Namespace) -> Status:
    if options.name is None:
        print_columns(list(case_names().items()))
        return Status.DONE
    name = one_of("case", options.name, case_names())
    if options.folder is None:
        raise InputError(f"name a folder for the copy: wfopt cases {name} DIR")
    with claimed_folder(options.folder):
        print(copy_case(name, options.folder))
    return Status.DONE

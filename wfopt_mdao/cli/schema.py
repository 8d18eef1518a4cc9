"""`wfopt schema`: print the JSON Schema of the case file."""

from argparse import Namespace

from wfopt_mdao.cli.console import Status
from wfopt_mdao.io.case.schema import schema_text


def run(options: Namespace) -> Status:
    print(schema_text(), end="")
    return Status.DONE

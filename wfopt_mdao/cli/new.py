"""`wfopt new`: write a small commented case to start from."""

import shlex
from argparse import Namespace

from wfopt_mdao.cli.console import Status, tell
from wfopt_mdao.io.bundled import FOLDER, files_in, write_new
from wfopt_mdao.io.case.schema import schema_text
from wfopt_mdao.io.output import claimed_folder


def run(options: Namespace) -> Status:
    files = files_in(FOLDER / "templates" / ("offshore" if options.offshore else "onshore"))
    with claimed_folder(options.folder):
        case = write_new(files | {"case.schema.json": schema_text().encode()}, options.folder)
    print(case)
    tell(f"Run it with: {shlex.join(['wfopt', 'optimize', str(case), '--out', str(options.folder / 'run')])}")
    return Status.DONE

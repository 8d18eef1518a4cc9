"""`python -m wfopt_mdao` is the `wfopt` command."""

from wfopt_mdao.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())

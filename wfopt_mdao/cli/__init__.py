"""The `wfopt` command: arguments in, text out."""

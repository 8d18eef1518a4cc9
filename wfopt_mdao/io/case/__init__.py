"""The plain sections of a case file, and its schema. `io.case_file` puts them together."""

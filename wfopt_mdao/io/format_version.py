"""The one rule for every stored format: a reader takes any version up to its own."""

from wfopt_mdao.plant.validation import InputError, whole_number


def check_format_version(given: object, newest: int) -> None:
    """Raise an `InputError` without a place: call it under `located`."""
    if (version := whole_number("format_version", given, least=1)) > newest:
        raise InputError(
            f"has format_version {version}, but this release reads up to {newest}; upgrade wfopt_mdao"
        )

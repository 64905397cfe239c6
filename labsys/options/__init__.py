"""The analysis options, parsed one way for the command, Python, the sheet and the settings."""

from labsys.options.table import OPTIONS, OptionError, check_together, fields_of, parse_option, parse_options

__all__ = ["OPTIONS", "OptionError", "check_together", "fields_of", "parse_option", "parse_options"]

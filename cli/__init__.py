"""The command line. Private: only the commands and their flags are stable."""

"""The catalogue, the paper checker, the writers and the command line."""

"""One module per command. Its docstring is the help; it has `add_arguments(parser)` and `run(args)`."""

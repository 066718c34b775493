"""A module here is a command. It has DOES, EXAMPLE, add_arguments(parser) and run(args)."""

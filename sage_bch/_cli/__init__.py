"""The command line. A command imports its modules when it runs, and ``series`` needs no Sage."""

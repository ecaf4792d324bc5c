"""One module for each command. It defines ``COMMAND``, and imports Sage only when it runs."""

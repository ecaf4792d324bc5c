"""What a run needs of the machine: limits, memory, workers, Ctrl-C, progress and files."""

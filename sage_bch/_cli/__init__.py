"""The command line. A command imports its modules when it runs, and ``series`` needs no Sage."""

import gc


def program() -> int:
    """Run the command line as a whole process, which can spare itself most garbage collection."""
    gc.set_threshold(100_000)  # imports leave no garbage worth looking for
    from .._kernel.lattice import keep_freed_memory
    from .main import main

    keep_freed_memory()
    code = main()
    gc.freeze()  # nor does the end of the process need a last collection
    return code

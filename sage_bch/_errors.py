"""The errors that the package raises on purpose."""


class InputError(ValueError):
    """A request that is malformed or past a limit. The command line exits with 2."""


class CheckError(ArithmeticError):
    """A result that failed its own verification. The command line exits with 1."""


class MissingDependencyError(ImportError):
    """Sage, or an optional package, is not installed. The command line exits with 2."""

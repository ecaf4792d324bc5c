"""The errors that the package raises on purpose. Tracebacks show their public names."""


class InputError(ValueError):
    r"""A request that is malformed or past a limit. The command line exits with 2.

    EXAMPLES::

        sage: bch(-1)
        Traceback (most recent call last):
        ...
        sage_bch.InputError: the degree must be an integer of at least 0, not -1
    """

    __module__ = "sage_bch"


class InexactError(InputError, TypeError):
    r"""A float where an exact number is needed.

    EXAMPLES::

        sage: bch(2) * 0.5
        Traceback (most recent call last):
        ...
        sage_bch.InexactError: 0.5... is not exact: ...
    """

    __module__ = "sage_bch"


class CheckError(ArithmeticError):
    r"""A result that failed its own verification. The command line exits with 1.

    It means a damaged installation or a fault of ours, and no result is returned.

    EXAMPLES::

        sage: issubclass(CheckError, ArithmeticError)
        True
    """

    __module__ = "sage_bch"


class MissingDependencyError(ImportError):
    r"""Sage, or an optional package, is not installed. The command line exits with 2.

    EXAMPLES::

        sage: issubclass(MissingDependencyError, ImportError)
        True
    """

    __module__ = "sage_bch"

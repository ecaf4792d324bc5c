"""The errors and the warning that we raise on purpose. Tracebacks show their public names."""

import sys
import warnings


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


class AssumptionWarning(UserWarning):
    r"""Input that has two readings. It says which one was taken, and how to write the other.

    To have such input refused, call ``warnings.simplefilter('error', AssumptionWarning)``.

    EXAMPLES::

        sage: issubclass(AssumptionWarning, UserWarning)
        True
    """

    __module__ = "sage_bch"


def warn_assumed(message: str) -> None:
    """Issue an :class:`AssumptionWarning` at the user's line, however deep the call is."""
    frame, depth, outermost = sys._getframe(), 1, 1
    while frame.f_back is not None:
        if frame.f_globals.get("__name__", "").startswith("sage_bch."):
            outermost = depth
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, AssumptionWarning, stacklevel=outermost + 1)

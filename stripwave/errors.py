"""What stripwave raises and warns about."""


class StripwaveError(Exception):
    """Base of every error that stripwave raises on purpose."""


class InputError(StripwaveError, ValueError):
    """The input is impossible or past a stated limit. The message names the field and the fix."""


class ConvergenceError(StripwaveError, RuntimeError):
    """The calculation failed and has no trustworthy number to return."""


class StripwaveWarning(UserWarning):
    """A model is used where it is known to be poor. Also the base of every other stripwave warning."""


class ConvergenceWarning(StripwaveWarning):
    """A result is returned but misses its tolerance; its `converged` is False."""

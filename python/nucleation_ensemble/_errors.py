"""The package's exception and its warning."""


class ScanError(ValueError):
    """Bad input. The message is the command's, with the cause and the remedy."""


class ScanWarning(UserWarning):
    """A warning of the command: about a scan's settings, or a result that is doubtful or absent."""

"""Pages on the user's own machine, for asking questions without writing a file. It needs the extra `explore`."""

from microsim.explorer.server import Explorer

__all__ = ["Explorer"]

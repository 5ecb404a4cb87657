"""Only for pickles of version 1.5.0, which give this as the module of ``save``."""

from .saving import save as save

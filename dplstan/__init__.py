"""Double power-law models for count data, fitted with Stan."""

import lazy_loader

# The public names are listed in __init__.pyi. Each loads on first use, so that a command pays
# only for what it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

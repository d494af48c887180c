"""What a problem and a result are. This package checks what users pass, and holds it.

Start at `problem`, which users see, and `model`, which the other packages read. `options` declares
what a problem takes. May use `_base`, `_core` and NumPy; any other library only inside the function
that needs it.
"""

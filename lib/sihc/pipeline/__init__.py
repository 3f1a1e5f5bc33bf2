"""What the notebooks and the Makefile need: where inputs come from and outputs go.

Read `workspace.py` first, and then `run_notebook.py`.
"""

import sys

# nbformat imports jsonschema, which would spend two seconds on a parser that notebooks do not use.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]

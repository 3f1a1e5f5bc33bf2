"""`papermill --engine sockets`, which talks to the kernel through files in a private folder.

TCP ports can collide when make runs two notebooks at once, and other users can listen to them.
"""

import os
from tempfile import TemporaryDirectory
from typing import Any

from papermill.engines import NBClientEngine
from traitlets.config import Config


class SocketEngine(NBClientEngine):
    @classmethod
    def execute_managed_notebook(cls, *arguments: Any, **options: Any) -> None:
        with TemporaryDirectory() as folder:
            sockets = {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}
            config = Config({"KernelManager": sockets})
            super().execute_managed_notebook(*arguments, config=config, **options)

"""`relmodels ui`: Dagster's webserver and daemon, on loopback."""

import os
import signal
import socket
import subprocess
import sys

from pipelines.cli.printing.terminal import say, warn
from pipelines.core.errors import UserError
from pipelines.core.home import HOME_VARIABLE, Home
from pipelines.core.settings import load_settings
from pipelines.core.store.access import check_formats
from pipelines.orchestration.instance import dagster_home, prepare_instance

_HOST = "127.0.0.1"


def serve(home: Home, port: int) -> int:
    check_formats(home)
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        raise UserError(
            f"Port {port} cannot be used: {error.strerror}. Choose another with --port."
        ) from None
    instance = prepare_instance(home, load_settings(home), warn)
    # Dagster would advise `dg dev`, which does the same but needs another package and layout.
    command = [sys.executable, "-W", "ignore:Function `dev_command`", "-m", "dagster", "dev"]
    command += ["--host", _HOST, "--port", str(port), "--log-level", "warning"]
    command += ["--workspace", str(instance / "workspace.yaml")]
    say(f"Starting the Dagster UI at http://{_HOST}:{port}. Stop it with Ctrl+C.")
    # A shell's background job ignores SIGINT. Dagster would inherit that, and ignore SIGTERM too.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    with dagster_home(instance) as folder:
        environment = os.environ | {"DAGSTER_HOME": str(folder), HOME_VARIABLE: str(home.root)}
        with subprocess.Popen(command, env=environment, cwd=folder) as server:
            try:
                return server.wait()
            except KeyboardInterrupt:
                server.terminate()
                return 0

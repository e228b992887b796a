"""A Spark master and its workers, as processes of the tests' own, on the loopback interface."""

import os
import re
import signal
import subprocess
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

LOOPBACK = "127.0.0.1"
ENVIRONMENT = {
    "SPARK_LOCAL_IP": LOOPBACK,
    "SPARK_LOCAL_HOSTNAME": LOOPBACK,
    # Five or more Java processes share a few cores, and none lives long enough for deep compilation to pay.
    "JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
}


def waited_for(probe, what, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.05)
    return found


class Standalone:
    def __init__(self, folder):
        self.url = None
        self.workers = []
        self._folder = folder
        self._processes = []

    def start(self, workers):
        self._launch("master", "master.Master")
        self.url = self._logged("master", r"Starting Spark master at (spark://\S+)")[1]
        for name in (f"worker-{number}" for number in range(workers)):
            room = ["--cores", "2", "--memory", "4g", "--work-dir", str(self._folder / name)]
            self.workers.append(self._launch(name, "worker.Worker", *room, self.url))
        for number in range(workers):
            self._logged(f"worker-{number}", "Successfully registered with master")

    def stop(self):
        for process in reversed(self._processes):
            end(process)

    def master_log(self):
        return (self._folder / "master.log").read_text()

    def _launch(self, name, role, *arguments):
        home = Path(find_spec("pyspark").origin).parent
        command = [home / "bin/spark-class", f"org.apache.spark.deploy.{role}"]
        command += ["--host", LOOPBACK, "--port", "0", "--webui-port", "0", *arguments]
        own = {
            "SPARK_HOME": str(home),
            "SPARK_LOCAL_DIRS": str(self._folder / f"{name}-local"),
            "SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false",
        }
        with (self._folder / f"{name}.log").open("wb") as log:
            process = subprocess.Popen(
                command,
                env=os.environ | ENVIRONMENT | own,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self._folder,
                start_new_session=True,
            )
        self._processes.append(process)
        return process

    def _logged(self, name, pattern):
        def found():
            text = (self._folder / f"{name}.log").read_text()
            assert all(each.poll() is None for each in self._processes), text
            return re.search(pattern, text)

        return waited_for(found, f"Spark's {name}")


def end(process):
    """Ends it with its executors, which are in its process group, as the loss of a machine would."""
    if process.returncode is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

"""The command line and the service, as real processes."""

import re
import signal
import subprocess
import sys
import time

import httpx

COMMAND = [sys.executable, "-m", "betaframe"]


def betaframe(*arguments, cwd):
    done = subprocess.run([*COMMAND, *map(str, arguments)], cwd=cwd, capture_output=True, encoding="utf-8", timeout=600)
    assert "Traceback" not in done.stderr
    return done


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)
    return value


class Server:
    """`betaframe serve` on a free port."""

    def __init__(self, folder, *options):
        command = [*COMMAND, "serve", "--port", "0", "--data", str(folder / "service data"), *options]
        self.process = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        greeting = re.search(r"http://127\.0\.0\.1:\d+", self.process.stdout.readline())
        assert greeting, self.process.stderr.read()
        self.url = greeting[0]
        self.http = httpx.Client(base_url=self.url, trust_env=False, timeout=60)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self, how=signal.SIGINT):
        """The exit code and standard error. The children share that pipe, so its end proves that they are gone."""
        self.http.close()
        self.process.send_signal(how)
        errors = self.process.communicate(timeout=30)[1]
        return self.process.returncode, errors

    def submit(self, text):
        response = self.http.post("/v1/studies", content=text, headers={"content-type": "application/yaml"})
        assert response.status_code == 201, response.text
        return response.headers["location"]

    def ended(self, route):
        return wait_for(lambda: (body := self.http.get(route).json())["status"] not in ("accepted", "running") and body)

    def simulating(self, route):
        return "simulating" in str(self.http.get(route).json()["progress"])

"""Starts `neorhythm app`, and calls it as its page does."""

import http.client
import json
import subprocess
import time
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

from conftest import BINARY


class App:
    def __init__(self, *arguments: object, environment: dict[str, str] | None = None) -> None:
        command = [str(BINARY), "app", *map(str, arguments), "--no-open", "--port", "0"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)
        assert self.process.stdout
        self.url = self.process.stdout.readline().strip()
        self.port = urlsplit(self.url).port
        self.token = parse_qs(urlsplit(self.url).query)["token"][0]

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def fetch(self, path: str, body: object = None, **headers: str) -> tuple[int, str]:
        connection = http.client.HTTPConnection("127.0.0.1", self.port)
        sent = None if body is None else json.dumps(body)
        connection.request("POST" if sent else "GET", path, sent, {"Content-Type": "application/json", **headers})
        response = connection.getresponse()
        answer = response.status, response.read().decode(errors="replace")
        connection.close()
        return answer

    def ask(self, call: str, /, **request: object) -> tuple[int, str]:
        return self.fetch(f"/api/{call}?token={self.token}", request)

    def call(self, call: str, /, **request: object) -> Any:
        status, text = self.ask(call, **request)
        assert status == 200, text
        return json.loads(text)

    def finish(self, kind: str, /, **request: object) -> Any:
        """Starts a run or a review, and gives its state once it has ended."""
        job = self.call(kind, **request)
        while not job["state"]["end"]:
            time.sleep(0.02)
            job = self.call(f"{kind}/status")
        return job["state"]

    def run(self, folder: str, task: str = "analyze", **choices: object) -> Any:
        return self.finish("run", folder=folder, choices={"task": task, "sheet": "cohort.csv", "name": "out"} | choices)


def contents(folder: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

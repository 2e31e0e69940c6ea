#!/usr/bin/env python3
"""Sends the built jar inputs of one size and of ten times that, and inputs past its limits.

Prints the median of three tries: seconds to the answer, seconds until a hosted recipient's validated
Task is stored, and the highest heap that a collection left meanwhile. Run it from the project's folder.
"""
import base64
import itertools
import os
import re
import socket
import sqlite3
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

NUMBERS = itertools.count()
CONFIG = """gateway:
  data-dir: {folder}/data
  mllp: {{listen: {mllp}}}
  http: {{listen: {http}}}
  partners:
    clinic: {{name: Clinic, time-zone: UTC, refers-to: [studio], hl7v2: {{facility: CLINIC}}}}
    studio: {{name: Studio, token: benchmark-token-0123456789abcdef, fhir: {{guide: pa-1.0.1, exchange: hosted}}}}
"""


def ref(more: str = "") -> str:
    n = next(NUMBERS)
    return (f"MSH|^~\\&|EHR|CLINIC||STUDIO|20260504093000||REF^I12|{n}|P|2.5.1\rRF1|P|R|MED|||R{n}\r"
            f"PID|1||{n}^^^CLINIC^MR||Testpatient^Tess||19680229|F\r{more}")


def results(count: int) -> str:
    return ref("".join(f"OBX|{i}|NM|29463-7^Weight^LN||{60 + i}|kg|||||F\r" for i in range(count)))


def attachment(size: int) -> str:
    return ref(f"OBX|1|ED|X^Scan||^AP^PDF^Base64^{base64.b64encode(b'%PDF-' + os.urandom(size)).decode()}\r")


CASES = {
    "100 results": lambda: results(100),
    "1,000 results": lambda: results(1000),
    "2 MB attachment": lambda: attachment(2_000_000),
    "20 MB attachment": lambda: attachment(20_000_000),
    "batch of 20": lambda: "".join(ref() for _ in range(20)),
    "batch of 200": lambda: "".join(ref() for _ in range(200)),
    "refused: 300 MB": lambda: ref("NTE|1||" + "x" * 300_000_000),
    "refused: 30 MB of delimiters": lambda: ref("NTE" + "|" * 30_000_000),
}


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def measure(text: str, port: int, folder: Path) -> tuple[float, float, int]:
    frame = b"\x0b" + text.encode() + b"\x1c\r"
    seen = len((folder / "gc.log").read_text())
    start = time.monotonic()
    with socket.create_connection(("127.0.0.1", port), timeout=120) as connection:
        connection.sendall(frame)
        answer = b""
        while not answer.endswith(b"\x1c\r"):
            chunk = connection.recv(1 << 16)
            assert chunk, "the connection was closed"
            answer += chunk
    answered = time.monotonic() - start
    assert b"MSA|AA" in answer or b"gateway." in answer, answer[:300]
    database = sqlite3.connect(folder / "data/gateway.db")
    while database.execute("select count(*) from delivery where lower(state) != 'delivered'").fetchone()[0]:
        assert time.monotonic() - start < 120, "not delivered"
        time.sleep(0.02)
    heaps = re.findall(r"->(\d+)M", (folder / "gc.log").read_text()[seen:])
    return answered, time.monotonic() - start, max(map(int, heaps), default=0)


with tempfile.TemporaryDirectory() as name:
    home, mllp = Path(name), free_port()
    (home / "gateway.yml").write_text(CONFIG.format(folder=home, mllp=mllp, http=free_port()))
    with open(home / "log", "w") as log:
        server = subprocess.Popen(["java", "@serve.options", "-Xmx768m", f"-Xlog:gc:{home}/gc.log", "-jar", "target/referral-gateway.jar",
                                   "serve", "--config", home / "gateway.yml"], stderr=log)
    try:
        while "Ready." not in (home / "log").read_text():
            assert server.poll() is None, (home / "log").read_text()
            time.sleep(0.2)
        measure(CASES["batch of 200"](), mllp, home)  # Warms the JVM up.
        for label, make in CASES.items():
            medians = map(statistics.median, zip(*(measure(make(), mllp, home) for _ in range(3))))
            print("| {} | {:.2f} | {:.2f} | {} |".format(label, *medians), flush=True)
    finally:
        server.terminate()
        server.wait()

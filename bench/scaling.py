#!/usr/bin/env python3
"""Sends the built jar inputs of one size and of ten times that, inputs past its limits, and six large ones at once.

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
from concurrent.futures import ThreadPoolExecutor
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


def exchange(text: str, port: int) -> bytes:
    with socket.create_connection(("127.0.0.1", port), timeout=120) as connection:
        connection.sendall(b"\x0b" + text.encode() + b"\x1c\r")
        answer = b""
        while not answer.endswith(b"\x1c\r"):
            chunk = connection.recv(1 << 16)
            assert chunk, "the connection was closed"
            answer += chunk
    return answer


def undelivered(database: sqlite3.Connection) -> int:
    return database.execute("select count(*) from delivery where state != 'DELIVERED'").fetchone()[0]


def heap(folder: Path, seen: int) -> int:
    return max(map(int, re.findall(r"->(\d+)M", (folder / "gc.log").read_text()[seen:])), default=0)


def measure(text: str, port: int, folder: Path) -> tuple[float, float, int]:
    seen = len((folder / "gc.log").read_text())
    start = time.monotonic()
    answer = exchange(text, port)
    answered = time.monotonic() - start
    assert b"MSA|AA" in answer or b"gateway." in answer, answer[:300]
    database = sqlite3.connect(folder / "data/gateway.db")
    while undelivered(database):
        assert time.monotonic() - start < 120, "not delivered"
        time.sleep(0.02)
    return answered, time.monotonic() - start, heap(folder, seen)


def six_at_once(port: int, folder: Path) -> None:
    """Sends six messages of 29 MB at once, and a small one every half second until all are delivered."""
    seen = len((folder / "gc.log").read_text())
    database = sqlite3.connect(folder / "data/gateway.db")
    before = database.execute("select max(id) from delivery").fetchone()[0]
    texts, small, start = [attachment(21_750_000) for _ in range(6)], [], time.monotonic()
    with ThreadPoolExecutor(6) as senders:
        answers = [senders.submit(exchange, text, port) for text in texts]
        while not all(each.done() for each in answers) or undelivered(database):
            assert time.monotonic() - start < 300, "not delivered"
            sent = time.monotonic()
            assert b"MSA|AA" in exchange(ref(), port)
            small.append(time.monotonic() - sent)
            time.sleep(0.5)
        assert all(b"MSA|AA" in each.result() for each in answers)
    again, slowest = database.execute(
        "select sum(tries - 1), max(delivery.changed_at - created_at) filter (where content = '') / 1000.0 from delivery "
        "join referral on referral.id = delivery.referral_id join revision on revision.referral_id = referral.id where delivery.id > ?", [before]).fetchone()
    print(f"six of 29 MB at once: delivered in {time.monotonic() - start:.0f} s, with {again} tries repeated and a heap of {heap(folder, seen)} MB; "
          f"{len(small)} small ones answered in {statistics.median(small):.2f} s at the median and {max(small):.1f} s at most, "
          f"and delivered within {slowest:.1f} s", flush=True)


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
        six_at_once(mllp, home)
        assert "OutOfMemory" not in (home / "log").read_text()
    finally:
        server.terminate()
        server.wait()

"""Stands in for a partner's mail server: takes every mail on a loopback port and saves it in a folder.

Usage: python3 smtp-sink.py PORT FOLDER
"""
import itertools
import pathlib
import socketserver
import sys

port, folder = int(sys.argv[1]), pathlib.Path(sys.argv[2])
folder.mkdir(parents=True, exist_ok=True)
numbers = itertools.count(len(list(folder.glob("*.eml"))) + 1)


class Session(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 localhost\r\n")
        for line in self.rfile:
            command = line[:4].upper()
            if command == b"QUIT":
                self.wfile.write(b"221 Bye\r\n")
                return
            if command == b"DATA":
                self.wfile.write(b"354 Go on\r\n")
                self.save()
            self.wfile.write(b"250 OK\r\n")

    def save(self):
        lines = itertools.takewhile(lambda line: line != b".\r\n", self.rfile)
        mail = b"".join(line[1:] if line.startswith(b".") else line for line in lines)
        (folder / f"{next(numbers):03}.eml").write_bytes(mail)


socketserver.ThreadingTCPServer.allow_reuse_address = True
socketserver.ThreadingTCPServer(("127.0.0.1", port), Session).serve_forever()

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

from harness.process import eventually


class Webhook(HTTPServer):
    """Stands for a person's phone. While it `is_down`, it takes nothing and counts `failures`."""

    def __init__(self):
        self.posts, self.is_down, self.failures = [], False, 0
        super().__init__(("127.0.0.1", 0), self.Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/alarm"
        threading.Thread(target=self.serve_forever).start()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body, is_down = json.loads(self.rfile.read(int(self.headers["Content-Length"]))), self.server.is_down
            if is_down:
                self.server.failures += 1
            else:
                self.server.posts.append(body)
            self.send_response(503 if is_down else 204)
            self.end_headers()

        def log_message(self, *_):
            pass

    def titles(self):
        return [post["title"] for post in self.posts]

    def types(self):
        return [post["type"] for post in self.posts]

    def gets(self, title, text="", times=1):
        """Waits until it has had so many with this title and with `text` in the message, and returns the last."""

        def matching():
            return [post for post in self.posts if post["title"] == title and text in post["message"]][times - 1 :]

        try:
            return eventually(matching, f"{title!r} with {text!r}", patience=90)[-1]
        except AssertionError as error:
            error.add_note(f"It has {[(post['title'], post['message']) for post in self.posts]}")
            raise

    def stop(self):
        self.shutdown()
        self.server_close()

"""Chromium, driven over its DevTools pipe."""

import json
import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from itertools import count

import pytest

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--remote-debugging-pipe"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
    # Chromium refuses to start as root with its sandbox on.
    *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
]
# What a script can call, beside the page's own functions.
HELPERS = """
    const one = (selector) => document.querySelector(selector);
    const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
    const settle = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const tab = async (name) => { one(`nav a[href="#${name}"]`).click(); await settle(); await settle(); };
    const choose = async (panel, menu, text) => {
        const select = one(`#${panel} select[name=${menu}]`);
        select.selectedIndex = [...select.options].findIndex((option) => option.textContent === text);
        if (select.selectedIndex < 0) throw new Error(`${menu} does not offer ${text}`);
        select.dispatchEvent(new Event("change", {bubbles: true}));
        await settle();
    };
"""


class Browser:
    def __init__(self, process):
        self._process, self._numbers, self._unread, self._session = process, count(1), b"", {}
        self._complaints, self.requests = [], []
        target = self.send("Target.createTarget", url="about:blank")["targetId"]
        self._session = self.send("Target.attachToTarget", targetId=target, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.send(f"{domain}.enable")

    def _read(self):
        while b"\0" not in self._unread:
            chunk = self._process.stdout.read1()
            assert chunk, "Chromium stopped."
            self._unread += chunk
        text, self._unread = self._unread.split(b"\0", 1)
        message = json.loads(text)
        if message.get("method") in ("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"):
            self._complaints.append(message["params"])
        elif message.get("method") == "Network.requestWillBeSent":
            self.requests.append(message["params"]["request"]["url"])
        return message

    def send(self, method, **params):
        number = next(self._numbers)
        message = {"id": number, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        self._process.stdin.flush()
        while (answer := self._read()).get("id") != number:
            pass
        return answer["result"]

    def open(self, report, width=1400):
        self._complaints, self.requests = [], []
        self.send(
            "Emulation.setDeviceMetricsOverride", width=width, height=900, deviceScaleFactor=1, mobile=False
        )
        self.send("Page.navigate", url=report.as_uri())
        while self._read().get("method") != "Page.loadEventFired":
            pass
        self.run("await settle()")
        return self

    def run(self, script):
        """Return what the script returns. Anything in the console, since the page opened, is a failure."""
        expression = f"(async () => {{ {HELPERS} {script} }})()"
        found = self.send("Runtime.evaluate", expression=expression, awaitPromise=True, returnByValue=True)
        assert (found.get("exceptionDetails"), self._complaints) == (None, [])
        return found["result"].get("value")

    def mouse(self, kind, panel, across, down, **more):
        """Act at these shares of the width and height of a panel's plot."""
        x, y = self.run(f"""
            one("#{panel} .chart").scrollIntoView({{block: "center"}});
            const box = one("#{panel} .nsewdrag").getBoundingClientRect();
            return [box.x + {across} * box.width, box.y + {down} * box.height]
        """)
        self.send("Input.dispatchMouseEvent", type=kind, x=x, y=y, **more)

    def hover(self, panel, across, down=0.5):
        """Return the lines of each label that shows."""
        self.mouse("mouseMoved", panel, across, down)
        return self.run(f"""
            await new Promise((done) => setTimeout(done, 120));
            return [...document.querySelectorAll("#{panel} .hovertext")]
                .map((label) => [...label.querySelectorAll(".line")].map((line) => line.textContent))
        """)

    def download(self, panel, folder):
        self.send("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(folder))
        self.send(
            "Runtime.evaluate",
            expression=f"document.querySelector('#{panel} .csv').click()",
            userGesture=True,
        )
        for _ in range(200):
            if (file := folder / f"{panel}.csv").exists() and not list(folder.glob("*.crdownload")):
                return file.read_text(encoding="utf-8-sig")
            self.run("await new Promise((done) => setTimeout(done, 50))")
        raise AssertionError("Nothing was downloaded.")


@contextmanager
def chromium():
    if not CHROMIUM:
        pytest.skip("Chromium is not on the PATH. Install it, or name it in CHROMIUM.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        # Chromium reads commands from descriptor 3, and answers on 4.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", CHROMIUM, *FLAGS]
        with subprocess.Popen(
            [*command, f"--user-data-dir={profile}"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        ) as process:
            try:
                yield Browser(process)
            finally:
                process.terminate()


def evaluate(report, script, width=1400):
    """Open the report at this width, run the script in it, and return what it returns."""
    with chromium() as browser:
        return browser.open(report, width).run(script)

"""Many visitors open one link at once. They speak Streamlit's protocol, with no browser.

Browsers on the same cores would measure themselves more than the server.
"""

import time
from concurrent.futures import ThreadPoolExecutor

import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from benchmarks.common import cases_folder, print_table
from tests.browser.driver import serve

_MOST_SECONDS = 120
_POLL_SECONDS = 0.5


def visit(address: str, query: str) -> float:
    """The seconds until the page is whole, and no search is running on it."""
    started, polled, fragments = time.perf_counter(), [], []
    held: set[str] = set()  # a browser says which large messages it has, and is not sent them again
    url = f"{address.replace('http', 'ws')}/_stcore/stream"
    with connect(url, subprotocols=["streamlit"], max_size=None, proxy=None) as socket:

        def run(fragment: str) -> None:
            asked = BackMsg()
            asked.rerun_script.query_string = query
            asked.rerun_script.fragment_id = fragment
            asked.rerun_script.cached_message_hashes.extend(held)
            socket.send(asked.SerializeToString())

        run("")
        while True:
            left = started + _MOST_SECONDS - time.perf_counter()
            said = ForwardMsg.FromString(socket.recv(timeout=max(left, 0)))
            kind = said.WhichOneof("type")
            if said.metadata.cacheable:
                held.add(said.hash)
            if kind == "auto_rerun":
                fragments.append(said.auto_rerun.fragment_id)
            elif kind == "delta" and said.delta.new_element.HasField("exception"):
                raise RuntimeError(said.delta.new_element.exception.message)
            elif kind == "script_finished":
                if said.script_finished == said.FINISHED_SUCCESSFULLY:  # the whole page
                    polled = fragments
                    if not polled:
                        return time.perf_counter() - started
                fragments = []
                if said.script_finished != said.FINISHED_EARLY_FOR_RERUN:
                    time.sleep(_POLL_SECONDS)
                    run(polled[0])


def crowd(visitors: int, query: str, *flags: str) -> tuple[float, float]:
    """On a fresh server: the longest wait, and the most megabytes that it held."""
    with serve(("eua", "dashboard", *flags, "--port")) as (address, server):
        process, most = psutil.Process(server.pid), 0
        while process.cpu_percent(0.5) > 10:  # until it has its opening plan
            pass
        with ThreadPoolExecutor(visitors) as pool:
            waits = [pool.submit(visit, address, query) for _ in range(visitors)]
            while not all(each.done() for each in waits):
                most = max(most, process.memory_info().rss)
                time.sleep(0.05)
        return max(each.result() for each in waits), most / 2**20


def main() -> None:
    city = cases_folder() / "metro-131k"
    files = "--servers", str(city / "servers.csv"), "--users", str(city / "users.csv")
    rows = []
    # The city's link is not its opening plan, so it has to be drawn and solved.
    for name, many, asked in (("default", 30, [""]), ("metro-131k", 12, ["seed=1", *files])):
        (wait, memory), (longest, most) = (crowd(each, *asked) for each in (1, many))
        waits = f"{wait:.1f} s, {longest:.1f} s: {longest / wait:.1f}×"
        rows.append([name, many, waits, f"{memory:.0f}, {most:.0f}: {most / memory:.2f}×"])
    print_table(["page", "visitors", "wait: one, the last of all", "MB: one, all"], rows)


if __name__ == "__main__":
    main()

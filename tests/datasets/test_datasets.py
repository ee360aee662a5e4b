import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from pymoo_fjsp import FJSP, InputError, Instance, Schedule, get_instance
from pymoo_fjsp.datasets.best_known import best_known
from pymoo_fjsp.datasets.fronts import _by_digest, digest
from tests.public_data import public_shop

catalog = import_module("pymoo_fjsp.datasets.catalog")
BODY = b"1 2\n2 1 0 5 1 1 4\n"
KEPT = Path(__file__).parents[2] / "examples/benchmarks/records"
RECORDS, MAKESPANS = sorted(KEPT.glob("*.json")), sorted(KEPT.glob("makespans/*.json"))
FRONTS = json.loads((Path(catalog.__file__).parent / "fronts.json").read_text())["fronts"]


@pytest.fixture
def server(monkeypatch, tmp_path):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(httpd.body)

    httpd = HTTPServer(("127.0.0.1", 0), Handler)
    httpd.asked, httpd.body = [], BODY
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    entry = {"path": "set/tiny.txt", "sha256": hashlib.sha256(BODY).hexdigest(), "jobs": "1"}
    monkeypatch.setitem(catalog.catalog(), "tiny", entry)
    monkeypatch.setattr(catalog, "BASE_URL", f"http://127.0.0.1:{httpd.server_port}/")
    monkeypatch.setattr("pooch.os_cache", lambda name: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield httpd
    httpd.shutdown()
    httpd.server_close()


def test_downloads_once(server):
    assert get_instance("tiny").jobs == get_instance("TINY").jobs == (({0: 5}, {1: 4}),)
    assert server.asked == ["/set/tiny.txt"]


def test_a_wrong_download_is_refused_and_not_kept(server):
    server.body = BODY.replace(b"5", b"6")
    with pytest.raises(InputError, match="wrong SHA-256"):
        get_instance("tiny")
    server.body = BODY
    assert get_instance("tiny").jobs[0][0] == {0: 5}


def test_offline_the_error_says_what_to_do(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match=r"set/tiny\.txt.*PYMOO_FJSP_DATA"):
        get_instance("tiny")


def test_the_local_folder_comes_first(server, tmp_path, monkeypatch):
    (tmp_path / "set").mkdir()
    (tmp_path / "set/tiny.txt").write_bytes(BODY)
    monkeypatch.setenv("PYMOO_FJSP_DATA", str(tmp_path))
    assert get_instance("tiny").name == "tiny"
    assert server.asked == []


def test_names():
    assert len(catalog.catalog()) == 336
    with pytest.raises(InputError, match=r"nearest names are.*mk01"):
        get_instance("mk1")


def test_bundled_shops():
    workshop, orders = get_instance("workshop"), get_instance("orders")
    assert (workshop.n_jobs, workshop.n_machines, workshop.time_unit) == (12, 8, "min")
    assert all([orders.release, orders.ready, orders.due, orders.rates, orders.setups])
    assert all([orders.start, orders.calendars, orders.transport, orders.waits, orders.after])
    assert FJSP(workshop).pareto_front() is None


@pytest.mark.parametrize("name", FRONTS)
def test_each_known_front_is_recognised(name):
    shop = public_shop(name)
    assert _by_digest()[digest(shop)] == FRONTS[name]
    assert FJSP(shop).pareto_front().tolist() == FRONTS[name]["points"]


def test_fronts_go_by_content():
    bare = Instance(public_shop("kacem4x5").jobs)
    assert len(FJSP(bare).pareto_front()) == 4
    assert FJSP(bare).pareto_front_is_exact
    assert not FJSP(public_shop("mk10")).pareto_front_is_exact
    assert FJSP(bare, ["total_workload", "makespan"]).pareto_front().tolist() == [[32, 11]]
    assert FJSP(bare.replace(release=[0, 0, 0, 1])).pareto_front() is None
    assert FJSP(bare, ["makespan", lambda plan: 0]).pareto_front() is None


@pytest.mark.parametrize("path", MAKESPANS, ids=lambda path: path.stem)
def test_each_record_makespan_is_a_valid_schedule_that_meets_the_best_known(path):
    shop, (point,) = public_shop(path.stem), json.loads(path.read_text())["points"]
    plan = Schedule(shop, point["machine"], point["start"])
    plan.validate()
    assert point["objectives"] == [plan.makespan]
    assert plan.makespan == best_known(shop, path.stem)["makespan"].value


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.stem)
def test_each_record_is_a_valid_schedule_on_the_bundled_front(path):
    shop = public_shop(path.stem)
    for point in json.loads(path.read_text())["points"]:
        plan = Schedule(shop, point["machine"], point["start"])
        plan.validate()
        assert np.array_equal(
            point["objectives"], [plan.makespan, plan.max_workload, plan.total_workload]
        )
        assert point["objectives"] in FRONTS[path.stem]["points"]

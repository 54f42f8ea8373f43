"""What the console's server answers, and to whom."""

import http.client
import json
import re
import socket

import pytest

from myoglove.app.console.server import MAX_REQUEST_BYTES, Server
from myoglove.app.console.visit_desk import VisitDesk
from myoglove.processors.errors import MyogloveError
from myoglove.recordings.patients import Library

PATIENT = {"id": "P-2", "side": "left", "notes": "", "glove": {}}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    library = Library(tmp_path_factory.mktemp("library"))
    library.add("secret-id", "left")
    return library


@pytest.fixture(scope="module")
def server(library):
    desk = VisitDesk(library, [])
    with Server(0, desk.answer) as server:
        yield server
    desk.close()


def send(server, path, body=None, **headers):
    connection = http.client.HTTPConnection(*server.server_address, timeout=30)
    try:
        headers = {"Authorization": f"Bearer {server.token}", **headers}
        content = json.dumps(body) if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", path, content, headers)
        answer = connection.getresponse()
        return answer.status, answer.read().decode(), answer.headers
    finally:
        connection.close()


def test_it_listens_on_loopback_only(server):
    assert server.socket.getsockname()[0] == "127.0.0.1"


def test_its_own_page_is_answered(server):
    status, text, _ = send(server, "/api/patients", {}, Origin=server.address.partition("/#")[0])
    assert (status, json.loads(text)["ids"]) == (200, ["secret-id"])


@pytest.mark.parametrize("request_name", ["patients", "arm", "frame"])
@pytest.mark.parametrize(
    ("headers", "refusal"),
    [
        ({"Authorization": ""}, 401),
        ({"Authorization": "Bearer \xe9"}, 401),
        ({"Host": "other.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_another_page_is_refused(server, request_name, headers, refusal):
    status, text, answer = send(server, f"/api/{request_name}", {}, **headers)
    assert status == refusal
    assert "secret-id" not in text
    assert "Access-Control-Allow-Origin" not in answer


def test_each_launch_has_its_own_token(server):
    with Server(0, lambda *_: "answered") as other:
        assert send(other, "/api/patients", {}, Authorization=f"Bearer {server.token}")[0] == 401


@pytest.mark.parametrize("path", ["/api/patients", "/../server.py", "/__init__.py", "/%2e%2e/server.py"])
def test_only_the_page_can_be_fetched(server, path):
    assert send(server, path)[0] == 404


def test_the_page_cannot_be_framed_and_loads_nothing_from_elsewhere(server):
    for path in server.files:
        status, text, headers = send(server, path, Authorization="")
        assert status == 200
        assert server.token not in text
        assert set(re.findall(r"https?://[^\s\"']+", text)) <= {"http://www.w3.org/2000/svg"}
        assert not re.search("innerHTML|insertAdjacentHTML|document.write", text)
        assert {"default-src 'self'", "frame-ancestors 'none'"} <= set(headers["Content-Security-Policy"].split("; "))


@pytest.mark.parametrize(
    ("name", "body", "complaint"),
    [
        ("patients", "{", "JSON object"),
        ("patients", "[" * 100_000, "JSON object"),
        ("close", {}, "cannot do"),
        ("__class__", {}, "cannot do"),
        ("patient", {}, "id is missing"),
        ("patient", {"id": "nobody"}, "no patient"),
        ("add_patient", {**PATIENT, "side": "both"}, "side"),
        ("add_patient", {**PATIENT, "glove": {"pneumatic": {"max_kpa": 500}}}, "max_kpa"),
        ("change_patient", {**PATIENT, "id": "secret-id", "glove": {"max_hold_s": 9999}}, "max_hold_s"),
        ("go", {"step": "therapy"}, "earlier one"),
        ("begin", {"setup": {"preset": "../other.toml"}}, "not among"),
        ("arm", {"page": "a", "ticket": "-0"}, "no glove"),
        ("repeat", {"trial": 0}, "Nothing is running"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_request_gets_a_reason_and_changes_nothing(server, library, name, body, complaint):
    status, text, _ = send(server, f"/api/{name}", body)
    assert status == 400
    assert complaint in json.loads(text)["error"]
    assert [patient.details().glove for patient in library.patients()[0]] == [{}]


def test_a_huge_request_is_refused_before_it_is_read(server):
    assert send(server, "/api/patients", "", **{"Content-Length": str(MAX_REQUEST_BYTES + 1)})[0] == 413


def test_a_figure_that_is_not_a_number_does_not_spoil_the_answer():
    with Server(0, lambda *_: {"values": [1.5, float("nan")]}) as server:
        assert json.loads(send(server, "/api/any", {})[1]) == {"values": [1.5, None]}


def test_a_port_in_use_is_explained():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(MyogloveError, match="another --port"):
        Server(taken.getsockname()[1], lambda *_: None)

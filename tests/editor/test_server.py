import http.client
import json
import socket
import threading
from urllib.parse import urlsplit

import pytest

from geolevee import InputError
from geolevee.editor.judge import View
from geolevee.editor.server import TOKEN_HEADER, listening
from tests.builders import ORIGIN, WELLS, build


class Client:
    def __init__(self, levee):
        self.server, address = listening(levee._session())
        threading.Thread(target=self.server.run, daemon=True).start()
        self.address = urlsplit(address)
        self.token = self.address.query.removeprefix("token=")

    def send(self, path, body=None, **headers):
        connection = http.client.HTTPConnection(self.address.netloc)
        headers = {TOKEN_HEADER: self.token, "Content-Type": "application/json"} | headers
        connection.request("GET" if body is None else "POST", path, body and json.dumps(body), headers)
        with connection.getresponse() as response:
            text = response.read()
        connection.close()
        return response.status, json.loads(text) if text[:1] == b"{" else text


@pytest.fixture
def client(tmp_path):
    files = {"layout.csv": "well,station,depth,state\nA,900,50,new\nB,1000,50,new\n"}
    made = Client(build(tmp_path, wells=WELLS | {"layout": "layout.csv"}, files=files))
    opened = made.send("/open", {"withWells": True})[1]
    made.body = {name: opened[name] for name in ("wells", "loaded", "revision")}
    made.body |= {"case": "default", "rise": 0, "out": None}
    yield made
    made.server.task_dispatcher.shutdown()


def test_only_its_own_page_is_answered(client, tmp_path):
    port, before = client.address.port, (tmp_path / "layout.csv").read_text()
    assert client.server.socket.getsockname()[0] == "127.0.0.1"
    assert client.send(f"/?token={client.token}")[0] == 200
    assert {
        client.send(path)[0] for path in ("/", "/?token=", "/?token=%C3%A9", f"/?token={client.token}x")
    } == {403}
    for headers in (
        {TOKEN_HEADER: "wrong"},
        {TOKEN_HEADER: ""},
        {"Origin": "https://example.invalid"},
        {"Origin": "null"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Host": f"example.invalid:{port}"},
        {"Host": f"example.invalid:{port}", "Origin": f"http://example.invalid:{port}"},
    ):
        assert client.send("/save", client.body, **headers)[0] == 403, headers
    assert (tmp_path / "layout.csv").read_text() == before
    assert client.send("/save", client.body, Origin=f"http://127.0.0.1:{port}")[0] == 200


def test_it_serves_no_file(client):
    paths = ("/project.toml", "/layout.csv", "/static/editor.js", "/../project.toml", "/%2e%2e/project.toml")
    assert {client.send(path)[0] for path in paths} == {404}


@pytest.mark.parametrize(
    ("name", "kind"), [("layout.csv", "layout"), ("project.toml", "inputs"), ("line.csv", "inputs")]
)
def test_nothing_is_saved_once_a_file_has_changed(client, tmp_path, name, kind):
    (tmp_path / name).write_text((tmp_path / name).read_text() + "\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, answer = client.send("/save", client.body)
    assert (status, answer["kind"]) == (409, kind)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"measure": 1000}, "stand in one place"),
        ({"measure": 9e9}, "off the line"),
        ({"offset": 75}, "not on the landside"),
        ({"depth": -4}, "out of range"),
        ({"depth": "deep"}, "cannot be read"),
        ({"name": "ditto", "measure": 1100}, "would not give back the name"),
    ],
)
def test_wells_that_cannot_be_built_get_no_result(client, change, message):
    client.body["wells"][0] |= change
    status, answer = client.send("/view", client.body)
    assert (status, message in answer["error"]) == (422, True), answer


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="cannot be used"):
        listening(build(tmp_path, wells=WELLS)._session(), taken.getsockname()[1])


def test_ground_with_no_data_is_not_painted_as_if_it_met(tmp_path):
    tables = {"g.csv": "from,to,ditch_depth\n0,1000,0\n1000,2000,TBD\n"}
    levee = build(tmp_path, {"blanket_thickness": 40}, tables=tables, wells=WELLS)
    picture = levee._session().judge.view([], View("default"))
    assert [span["status"] for span in picture["spans"]] == ["no data"]
    eastings = [x for band in picture["bands"] for ring in band for x in ring[::2]]
    assert max(eastings) - ORIGIN.real == pytest.approx(1000, abs=50)


def test_a_caution_on_a_file_with_a_name_like_the_layouts_stands(tmp_path):
    files = {"wells.csv": "well,station,depth\nA,900,50\n"}
    tables = {"near wells.csv": "from,to,ditch_depth\n0,1000,0\n1000,2000,N/A\n"}
    session = build(tmp_path, tables=tables, files=files, wells=WELLS | {"layout": "wells.csv"})._session()
    cautions = session.judge.verdict(session.study.wells, whole=True)["cautions"]
    assert any(text.startswith("near wells.csv") for text in cautions)


def test_a_search_says_which_wells_it_held_and_whose_notes_it_lost(tmp_path):
    layout = "well,station,depth,efficiency,owner\nHeld,900,50,0.8,\nNoted,1200,50,,Smith\n"
    settings = WELLS | {"layout": "layout.csv", "no_drill": ["11+00 to 13+00"]}
    session = build(
        tmp_path, {"blanket_thickness": 40}, files={"layout.csv": layout}, wells=settings
    )._session()
    held, lost = session.search(session.study.wells, "optimized")["notes"]
    assert ("Held" in held, "Noted" in lost) == (True, True)

"""What the explorer refuses. Every request goes to the test's own server."""

import threading

import pytest

import microsim
from microsim.limits import MAX_TOML_BYTES

MARKUP = '<img src=x onerror="alert(1)">'
NAMING_A_FILE = [
    "base",
    "Base",
    '" BASE "',
    "[[policy]]\nname = 'a'\ndeliver",
    "[[Policy]]\nname = 'a'\n[[Policy.Lever]]\nDeliver",
    "[[policy]]\nname = 'a'\n[[policy.policy]]\ndeliver",
]
PATHS = ["/", "/formula", "/answer/survey", "/download/scenario.toml", "/explorer.js"]


def test_listens_on_loopback_only(explorer):
    assert explorer.listener.getsockname()[0] == "127.0.0.1"


def test_a_port_in_use_is_explained(explorer, cli):
    done = cli("explore", "--no-browser", "--port", explorer.port)
    assert done.code == 2
    assert f"--port {explorer.port}" in done.err


@pytest.mark.parametrize("path", PATHS)
def test_host_must_be_its_own(client, explorer, path):
    for host in (
        "example.test",
        f"example.test:{explorer.port}",
        "127.0.0.1",
        f"localhost:{explorer.port}0",
        "",
    ):
        assert client.ask(path, headers={"Host": host}).status == 403
    assert client.ask(path, headers={"Host": f"localhost:{explorer.port}"}).status == 200


def test_origin_must_be_its_own(client, explorer):
    own, body = explorer.address.rstrip("/"), b'base = "textbook"'
    for origin in (
        "http://example.test",
        "null",
        f"{own}0",
        own.replace("http", "https"),
        f"{own}.example.test",
    ):
        assert client.ask("/upload", headers={"Origin": origin}, body=body).status == 403
        assert client.ask("/answer/survey", headers={"Origin": origin}).status == 403
    assert client.ask("/upload", headers={"Origin": own}, body=body).status == 200


@pytest.mark.parametrize("site", ["cross-site", "same-site"])
def test_another_site_may_link_to_a_page_and_nothing_more(client, site):
    def status(path, purpose):
        return client.ask(path, headers={"Sec-Fetch-Site": site, "Sec-Fetch-Dest": purpose}).status

    assert status("/formula", "document") == 200
    assert status("/formula", "iframe") == status("/answer/policies", "image") == 403
    assert status("/download/survey.zip", "document") == 403


def test_pages_may_load_nothing_from_elsewhere(client):
    rules = client.ask("/").headers["Content-Security-Policy"].split("; ")
    assert {"default-src 'none'", "frame-ancestors 'none'"} <= set(rules)
    assert {source for rule in rules for source in rule.split()[1:]} == {"'none'", "'self'", "data:"}


@pytest.fixture
def private(tmp_path, monkeypatch):
    """A sound scenario in the server's folder, which no request may open."""
    monkeypatch.chdir(tmp_path)
    for name in ("private.toml", "textbook"):
        (tmp_path / name).write_text('base = "kenya"\nseed = 424242\nwomen = 4242\n')
    return tmp_path / "private.toml"


def test_reads_no_path_that_a_request_names(client, private):
    for name in (
        str(private),
        private.name,
        f"../{private.parent.name}/{private.name}",
        "shared/defaults.toml",
    ):
        for path in ("/", "/answer/policies", "/download/scenario.toml", "/download/survey.zip"):
            refused = client.ask(path, {"population": name})
            assert (refused.status, "There is no population" in refused.text) == (400, True)
        for key in NAMING_A_FILE:
            refused = client.upload(f"{key} = '{name}'")
            assert (refused.status, "opens no other file" in refused.text) == (400, True), key
        assert client.ask(f"/download/{name}").status == client.ask(f"/{name}").status == 404


def test_a_file_in_its_folder_does_not_stand_in_for_a_shipped_name(client, private):
    assert microsim.load("textbook").women == 4242
    assert client.load('base = "textbook"')["women"] != "4242"


def test_an_uploads_name_is_only_shown(client, private):
    before = private.read_text()
    assert client.load('base = "kenya"\nwomen = 3000', name=str(private))["women"] == "3000"
    assert private.read_text() == before


@pytest.mark.parametrize("states_length", [True, False])
def test_uploads_are_limited(client, states_length):
    def upload(size):
        content = b'base = "textbook"\n#'.ljust(size, b"x")
        return client.upload(content if states_length else iter([content]))

    assert upload(MAX_TOML_BYTES).status == 200
    refused = upload(MAX_TOML_BYTES + 1)
    assert (refused.status, "limit of 2 MB" in refused.text) == (400, True)


def test_only_so_many_files_are_held(client):
    first, *_, last = (client.load(f'base = "textbook"\nseed = {seed}') for seed in range(100, 121))
    assert "Load the same file again" in client.ask("/", first).text
    assert client.ask("/", last).status == 200
    assert client.load('base = "textbook"\nseed = 100') == first


@pytest.mark.parametrize(
    ("path", "query", "named"),
    [
        ("/answer/policies", {"women": 1_000_001}, "Women to simulate"),
        ("/download/report.html", {"women": 10**11}, "Women to simulate"),
        ("/answer/policies", {"women": "1e9"}, "Women to simulate"),
        ("/answer/policies", {"last": 2300}, "Last year"),
        ("/answer/policies", {"first": ""}, "both the first and the last year"),
        ("/answer/policies", {f"p{place}.kind": "need" for place in range(7)}, "limit of 6"),
        ("/answer/policies", {"p1.kind": "need", "p1.amount": 101}, "from 0 to 100"),
        ("/answer/policies", {"p1.kind": "nede"}, "Did you mean 'need'"),
        ("/answer/formula", {"fecundability": 0}, "from 5 to 40"),
        ("/download/survey.zip", {"women": 50_001}, "Women to interview"),
        ("/download/survey.zip", {"format": "csv/../x"}, "File format"),
    ],
)
def test_sizes_and_values_are_limited(client, path, query, named):
    refused = client.ask(path, query)
    assert (refused.status, named in refused.text) == (400, True), refused.text


@pytest.mark.parametrize(
    ("lines", "named"),
    [
        ("women = 2_000_000", "Women to simulate"),
        ("".join(f'[[policy]]\nname = "{name}"\n' for name in "abcdefg"), "limit of 6"),
        (
            "years = [2000, 2059]\n" + "".join(f"groups.{name}.share = 0.25\n" for name in "abcd"),
            "200 group-years",
        ),
        ("women = 5,000", "line 2"),
        ("policy = 3", "[[policy]]"),
    ],
)
def test_a_file_has_the_same_limits(client, lines, named):
    refused = client.upload(f'base = "textbook"\n{lines}')
    assert (refused.status, named in refused.text, "mine.toml" in refused.text) == (400, True, True), (
        refused.text
    )


def test_users_text_stays_text(client):
    query = client.load(
        f"base = 'textbook'\nwomen = 1000\ntitle = '{MARKUP}'\n"
        f"[[policy]]\nname = '{MARKUP}'\nset = {{ 'abortion.probability.intended' = 0.5 }}",
        name=MARKUP,
    )
    query |= {"p1.kind": "safe-abortion", "p1.name": f"{MARKUP}!", "follow": 2}
    parts = [html for reply in client.replies("policies", query) for html in reply["parts"].values()]
    shown = [
        client.ask("/", query).text,
        client.ask("/", {"p1.kind": "stock-out", "p1.method": MARKUP, "p1.group": MARKUP}).text,
        client.ask("/", {"population": MARKUP}).text,
        client.ask("/answer/survey", query).json()["parts"]["answer"],
        "".join(parts),
    ]
    for html in shown:
        assert "&lt;img src=x" in html
        assert "<img src=x" not in html
    refused = client.ask("/answer/policies", {"population": MARKUP})
    assert refused.headers["Content-Type"].startswith("text/plain")
    assert refused.headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize("kind", ["postpartum", "more-use"], ids=["while simulating", "while solving a goal"])
def test_a_dropped_question_is_cancelled(client, monkeypatch, kind):
    begun, dropped, run, reports, finished = threading.Event(), threading.Event(), microsim.run, [], []

    def held_up(scenario, *, progress, **sizes):
        def report(done, total):
            reports.append(done)
            begun.set()
            dropped.wait(60)
            progress(done, total)

        finished.append(run(scenario, progress=report, **sizes))

    monkeypatch.setattr(microsim, "run", held_up)
    older = client.send("/answer/policies", {"women": 1001, "p1.kind": kind})
    assert begun.wait(300)
    older.close()
    client.ask("/explorer.js")  # by its answer, the server has seen the close
    dropped.set()
    assert client.ask("/answer/survey").status == 200  # it waits its turn behind the older one
    assert (len(reports), finished) == (1, [])
    assert (reports[0] == 0) == (kind == "more-use")

import json

CLEAR_SCREEN = "\x1b[2J"


def test_names_cannot_steer_the_terminal(cli, tmp_path):
    name = f"[bold]{CLEAR_SCREEN}"
    substrate = {"name": name, "nodes": [{"id": name, "capacity": 1}], "edges": []}
    request = {"id": name, "class": name, "arrival": 0, "lifetime": 1, "nodes": [{"id": 0, "demand": 1}], "edges": []}
    (tmp_path / "trace.json").write_text(json.dumps({"substrate": substrate, "requests": [request]}))
    for done in (
        cli("inspect", "trace.json"),
        cli("run", "trace.json", "--policy", "first-fit", "--out", name),
        cli("inspect", f"{name}.json", code=2),
    ):
        assert "\x1b" not in done.stdout + done.stderr
        assert r"[bold]\x1b[2J" in done.stdout + done.stderr


def test_help_shows_no_value_for_a_flag(cli):
    for done in cli("--help"), cli("run", "--help"):
        assert "--help" in done.stdout
        assert "<bool>" not in done.stdout

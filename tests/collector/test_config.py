import pytest

from collector.config import load
from collector.errors import CollectorError
from quitus import cli
from tests.collector.brokers import KEYS, write_file


@pytest.mark.parametrize(
    ("parts", "error"),
    [
        ({"top": "spool ="}, "is not TOML.*line 2"),
        ({"top": 'spol = "a"'}, "plant.toml, spol: .*Did you mean “spool”"),
        ({"top": 'token = "abc"'}, "Use token_env or token_file"),
        ({"top": 'token_file = "none"'}, "none cannot be read"),
        ({"top": 'test = "Acceptance"'}, "test: Give the id"),
        ({"top": 'ca_file = "plant.toml"'}, "ca_file: Give a certificate"),
        ({"top": "counter_every_s = true"}, "Give a number from 0"),
        ({"server": "quitus.example"}, "server: Give an address such as https://"),
        ({"broker": "mqtt://host:port"}, "source 1, url: Give an address"),
        ({"broker": "mqtt://me:secret@host"}, "Keep names and passwords out"),
        ({"keys": KEYS.replace("time", "tiem")}, "time: This key is missing. Is “tiem”"),
        ({"keys": KEYS.replace("{machine}", "+")}, "machine: Put {machine} into the topic"),
        ({"keys": KEYS.replace("{machine}", "{unit}")}, "topic: A topic can hold"),
        ({"keys": KEYS.replace("plant", "#")}, "topic: A topic can hold"),
        ({"keys": KEYS + 'password_env = "QUITUS_UNSET"'}, "QUITUS_UNSET is not set"),
        ({"keys": KEYS + 'ca_file = "plant.toml"'}, "begins with mqtts://"),
        ({"keys": KEYS + 'timezone = "CEST"'}, "Give a time zone"),
        ({"keys": KEYS + 'machines = { A = "x", B = "x" }'}, "machines, B: Another machine"),
    ],
)
def test_an_error_names_its_key_and_its_cause(tmp_path, parts, error):
    with pytest.raises(CollectorError, match=error):
        load(write_file(tmp_path, **parts))


def test_secrets_come_from_the_environment_or_a_file_and_are_never_shown(tmp_path, monkeypatch):
    monkeypatch.setenv("QUITUS_TOKEN", "hush-1")
    (tmp_path / "secret").write_text("hush-2\n")
    config = load(write_file(tmp_path, keys=KEYS + 'username = "q"\npassword_file = "secret"'))
    assert (config.server.token, config.sources[0].source.broker.password) == ("hush-1", "hush-2")
    assert "hush" not in repr(config)
    assert config.spool == tmp_path / "plant.sqlite3"


def test_the_command_asks_for_the_token(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("QUITUS_TOKEN", raising=False)
    assert cli.main(["collect", str(write_file(tmp_path))]) == 1
    assert "QUITUS_TOKEN" in capsys.readouterr().err

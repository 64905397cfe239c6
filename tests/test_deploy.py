"""Keeps deploy/ and the operator's page in step with the product's commands and settings."""

import re
import shlex
import tomllib
from xml.etree import ElementTree

import pytest
import typer
import yaml

from labsys.cli.app import app
from labsys.settings import Settings, load_settings
from labsys.settings.service import CatalogueSettings, WatchSettings, WorkerSettings
from labsys.toml_files import validate
from tests.conftest import ROOT

DEPLOY = ROOT / "deploy"
PAGE = ROOT / "docs" / "admin" / "operating.md"


def read(path):
    return (DEPLOY / path).read_text(encoding="utf-8")


def parse(command, arguments):
    """Raises on an unknown command or option, or a missing argument. Nothing is run."""
    context = command.context_class(command)
    while hasattr(command, "get_command"):
        name, *arguments = arguments
        command = command.get_command(context, name)
        assert command, f"there is no command {name}"
    return command.make_context(command.name, list(arguments)).params


def labsys_commands():
    for unit in sorted((DEPLOY / "systemd").glob("*.service")):
        yield from re.findall(r"(?m)^ExecStart=\S+/labsys (.+)", read(unit))
    yield ElementTree.fromstring(read("windows/labsys-service.xml")).findtext("arguments")
    yield from re.findall(r"-m labsys ((?:[^>\n]|\".*\")+)", read("windows/set-up.cmd"))
    yield shlex.join(yaml.safe_load(re.search(r"(?m)^CMD (.+)", read("container/Dockerfile"))[1])[1:])
    blocks = "".join(re.findall(r"(?s)```(?:sh|bat)\n(.*?)```", PAGE.read_text(encoding="utf-8")))
    yield from re.findall(r"(?m)(?:^|bin/|Scripts\\|--rm labsys )labsys ([a-z](?:[^\"\n]|\".*\")*)", blocks)


@pytest.mark.parametrize("line", list(labsys_commands()))
def test_each_labsys_command_is_one_that_exists(line):
    assert parse(typer.main.get_command(app), shlex.split(line))


def test_the_page_names_every_setting_of_the_service_and_its_examples_are_valid():
    page = PAGE.read_text(encoding="utf-8")
    for table, schema in {"watch": WatchSettings, "workers": WorkerSettings, "catalogue": CatalogueSettings}.items():
        assert set(re.findall(rf"(?m)^\| `{table}\.(\w+)`", page)) == set(schema.model_fields)
    for example in re.findall(r"(?s)```toml\n(.*?)```", page):
        validate(Settings, tomllib.loads(example), PAGE.name)
    assert all((ROOT / path).exists() for path in re.findall(r"deploy/[\w./-]*\w", page))


def test_the_proxy_and_the_example_settings_agree():
    web, proxy = load_settings(DEPLOY).web, read("nginx.conf")
    assert set(re.findall(r"server_name (\S+);", proxy)) == set(web.names)
    assert f"proxy_pass http://{web.host}:{web.port};" in proxy


def test_the_compose_file_and_its_settings_agree():
    from distributed.cli import dask_scheduler, dask_worker

    settings, compose = load_settings(DEPLOY / "container"), read("container/compose.yaml")
    services = yaml.safe_load(compose)["services"]
    scheduler = parse(dask_scheduler.main, services["scheduler"]["command"][2:])
    worker = parse(dask_worker.main, services["worker"]["command"][2:])
    assert settings.workers.scheduler == worker["scheduler"] == f"tcp://scheduler:{scheduler['port']}"
    user = services["postgres"]["environment"]["POSTGRES_USER"]
    assert settings.catalogue.url == f"postgresql://{user}@postgres/{user}"
    assert [share.as_posix() for share in settings.shares] == [services["labsys"]["volumes"][1]["target"]]
    assert set(re.findall(r"\$\{(\w+)", compose)) == set(re.findall(r"(?m)^(\w+)=", read("container/env.example")))


def test_the_image_gets_every_package_and_extras_that_exist():
    project, image = tomllib.loads(read(ROOT / "pyproject.toml")), read("container/Dockerfile")
    copied = {name for line in re.findall(r"(?m)^COPY (\w.*) \S+$", image) for name in line.split()}
    assert copied >= {*project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"], project["project"]["readme"]}
    assert all((ROOT / name).exists() for name in copied)
    assert set(re.search(r'"\.\[(.+)\]"', image)[1].split(",")) <= project["project"]["optional-dependencies"].keys()

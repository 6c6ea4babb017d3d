import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from support import ROOT
from support.prometheus import SHIPPED, tool

DASHBOARDS = ROOT / "grafana" / "dashboards"
RULE_TESTS = Path(__file__).with_name("rules_test.yml")


def promtool(*arguments):
    done = subprocess.run([tool("promtool"), *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_configuration_is_valid():
    promtool("check", "config", SHIPPED / "prometheus.yml")


def test_the_manuals_configuration_is_valid_and_scrapes_often_enough_for_the_panels(tmp_path):
    [snippet] = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/monitoring.md").read_text(), re.S)
    shutil.copytree(SHIPPED, tmp_path, dirs_exist_ok=True)
    (tmp_path / "own.yml").write_text(snippet)
    promtool("check", "config", tmp_path / "own.yml")

    # Grafana takes the interval to be 15 s unless it is told, and a rate's window is four of them.
    [job] = yaml.safe_load(snippet)["scrape_configs"]
    assert int(job["scrape_interval"].removesuffix("s")) <= 15


@pytest.mark.slow
def test_every_alert_fires_when_it_should_and_only_then():
    promtool("test", "rules", RULE_TESTS)

    [group] = yaml.safe_load((SHIPPED / "alerts.yml").read_text())["groups"]
    cases = yaml.safe_load(RULE_TESTS.read_text())["tests"]
    checks = [check for case in cases for check in case.get("alert_rule_test", [])]
    fired = {check["alertname"] for check in checks if check.get("exp_alerts")}
    assert fired == {rule["alert"] for rule in group["rules"]}


def test_the_dashboards_are_what_their_source_builds(tmp_path):
    subprocess.run([sys.executable, ROOT / "grafana/source/dashboards.py", tmp_path], check=True)

    built = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert built == {path.name: path.read_text() for path in DASHBOARDS.iterdir()}


def test_panels_are_stock_and_fit_the_grid():
    for path in DASHBOARDS.iterdir():
        for panel in json.loads(path.read_text())["panels"]:
            assert panel["type"] in {"bargauge", "stat", "table", "text", "timeseries"}
            assert panel["gridPos"]["x"] + panel["gridPos"]["w"] <= 24
            if panel["type"] == "bargauge":
                assert panel["fieldConfig"]["defaults"]["displayName"].startswith("${__field.")

import re
from dataclasses import dataclass

import pytest

from lie_dg.cli.main import main


@dataclass
class Result:
    status: int
    out: str
    err: str

    def figure(self, label):
        """The first number after a label in the summary."""
        return float(re.search(rf"^  {label}  +(\S+)", self.out + self.err, re.MULTILINE)[1].replace(",", ""))


@pytest.fixture
def lie_dg_command(tmp_path, monkeypatch, capsys):
    """Run a command in this process, in an empty folder, and require its exit status."""
    monkeypatch.chdir(tmp_path)

    def call(line, *more, status=0):
        result = Result(main([*line.split(), *more]), *capsys.readouterr())
        assert result.status == status, result.err
        return result

    return call

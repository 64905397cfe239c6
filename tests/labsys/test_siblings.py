import subprocess
import sys


def run(script):
    script.write_text("import labsys\nprint(labsys.Lab.__name__)\n")
    return subprocess.run([sys.executable, script], capture_output=True, text=True, cwd=script.parent, check=False)


def test_a_script_may_be_called_reports(tmp_path):
    assert run(tmp_path / "reports.py").stdout.split() == ["Lab"]


def test_another_file_of_that_name_is_named_as_the_cause(tmp_path):
    (tmp_path / "storage.py").touch()
    assert "storage.py hides the package 'storage'" in run(tmp_path / "mine.py").stderr

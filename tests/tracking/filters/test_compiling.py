import os
import subprocess
import sys


def test_a_cached_kernel_is_compiled_again_when_a_step_changes(tmp_path):
    package = tmp_path / "sums"
    package.mkdir()
    (package / "__init__.py").write_text(
        "from tracking.filters.compiling import kernel\n"
        "from sums import steps\n"
        "@kernel\ndef total(x): return steps.add(x)\n"
    )

    def run(addend):
        (package / "steps.py").write_text(
            f"from tracking.filters.compiling import step\n@step\ndef add(x): return x + {addend}\n"
        )
        code = "from sums import total; print(total(1), len(total.stats.cache_hits))"
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment)

    assert [run(1).split(), run(1).split(), run(2).split()] == [
        [b"2", b"0"],
        [b"2", b"1"],
        [b"3", b"0"],
    ]

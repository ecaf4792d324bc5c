"""The build command, which compiles each ``.pyx`` file of the package to a module of its name."""

from pathlib import Path

from setuptools import Extension
from setuptools.command.build_ext import build_ext


class BuildExtensions(build_ext):
    """Takes the one entry in ``pyproject.toml`` as the pattern of all the modules."""

    def finalize_options(self) -> None:
        flags = self.distribution.ext_modules[0].extra_compile_args
        self.distribution.ext_modules = [
            Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=flags)
            for path in sorted(Path("sage_bch").rglob("*.pyx"))
        ]
        super().finalize_options()

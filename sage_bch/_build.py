"""The build command, which compiles each ``.pyx`` file of the package to a module of its name."""

import shutil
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

    def build_extension(self, extension: Extension) -> None:
        """Compile a module, unless an editable install has one that is newer than its sources."""
        target = Path(self.get_ext_fullpath(extension.name))
        source = Path(*extension.name.split(".")).with_suffix(".pyx")
        built = source.with_name(target.name)
        sources = [source, Path("pyproject.toml"), *Path("sage_bch").rglob("*.pxd")]
        newest = max(path.stat().st_mtime for path in sources)
        if self.editable_mode and built.exists() and built.stat().st_mtime > newest:
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(built, target)
        else:
            super().build_extension(extension)

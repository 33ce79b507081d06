"""Compile the kernels in generated/. Everything else is in pyproject.toml."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# No -march=native: a wheel may be installed on another CPU than the one that built it.
FLAGS = ["-O2", "-fwrapv", "-fno-math-errno", "-fno-strict-aliasing", "-g0"]

kernels = [
    Extension(f"lie_dg.generated.{source.stem}", [str(source)], extra_compile_args=FLAGS, libraries=["m"])
    for source in sorted(Path("generated").glob("*.pyx"))
]

modules = cythonize(kernels, build_dir="build/cython")
setup(ext_modules=modules)

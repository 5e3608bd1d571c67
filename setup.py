"""Hands the dependency lists and entry points in settings.ini to setuptools."""

from configparser import ConfigParser
from pathlib import Path

from setuptools import setup

settings = ConfigParser()
settings.read_string(Path(__file__).with_name("settings.ini").read_text(encoding="utf-8"))
project = settings["project"]

setup(
    python_requires=f">={project['min_python']}",
    install_requires=project["requirements"].split(),
    extras_require={name: packages.split() for name, packages in settings["extras"].items()},
    entry_points={"console_scripts": project["console_scripts"].split()},
)

# Run this cell first. It sets up whatever is missing, and does nothing if all is there.
def _set_up() -> None:
    # Grading skips this cell, so it leaves no names behind that an answer might rely on.
    import importlib.metadata
    import importlib.util
    import subprocess
    import sys
    import zipfile
    from pathlib import Path

    from packaging.version import Version

    # In a hosted notebook, the kit and the library are still inside the zip file.
    here = Path.cwd()
    for download in filter(zipfile.is_zipfile, sorted(here.glob("hw*.zip"), reverse=True)):
        with zipfile.ZipFile(download) as files:
            for file in files.namelist():
                if file.startswith(("coursekit.py", "treeot_nb-")) and not Path(file).exists():
                    files.extract(file)

    wheels = {Version(path.name.split("-")[1]): path.name for path in here.glob("treeot_nb-*.whl")}
    installed = next(iter(importlib.metadata.distributions(name="treeot_nb")), None)
    outdated = wheels and installed and Version(installed.version) < max(wheels)
    packages = ["treeot_nb", "matplotlib", "networkx", "numba", "numpy", "scipy"]
    missing = not all(map(importlib.util.find_spec, packages))

    if not Path("coursekit.py").exists() or (missing and not wheels):
        wanted = "this week's zip file, or the files in it,"
        raise FileNotFoundError(f"Put {wanted} into {here}. Then run this cell again.")
    if missing or outdated:
        print("Installing the library. This needs the internet, and may take a few minutes.")
        command = [sys.executable, "-m", "pip", "install", "--quiet", wheels[max(wheels)]]
        pip = subprocess.run(command, capture_output=True, text=True, check=False)
        if pip.returncode:
            raise RuntimeError(f"The library could not be installed. Pip says:\n{pip.stderr}")
        print("Done. If the next cell fails, restart the kernel and run both again.")
    importlib.invalidate_caches()


_set_up()

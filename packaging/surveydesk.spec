# PyInstaller's recipe for the stand-alone program: python packaging/start.py --bundle
import shutil
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

from surveydesk.version import __version__

here = Path(SPECPATH)
project = here.parent
sys.path.insert(0, str(here))
from icons import write_icons

icons = write_icons(project / "resources/icons/surveydesk.svg", Path(workpath))

analysis = Analysis(
    [str(project / "surveydesk/__main__.py")],
    pathex=[str(project)],
    datas=[
        (str(project / "resources"), "surveydesk/resources"),
        (str(project / "docs"), "surveydesk/docs"),
        *collect_data_files("fontpkg_lato"),
    ],
    # The commands are imported by name.
    hiddenimports=[*collect_submodules("surveydesk.commands"), "fontpkg_lato"],
    # readline is under the GPL, and none of these is used.
    excludes=["readline", "tkinter", "matplotlib", "pytest", "mypy", "hypothesis", "IPython", "setuptools"],
)
modules = PYZ(analysis.pure)


def program(name, console):
    return EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icons.get(sys.platform))


# Windows needs two programs: one with no console for the window, and one for the command line.
programs = [program("surveydesk", console=sys.platform != "darwin")]
if sys.platform == "win32":
    programs.append(program("surveydesk-window", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="SurveyDesk")

if sys.platform == "darwin":
    job_type = {"CFBundleTypeName": "SurveyDesk job", "CFBundleTypeExtensions": ["sdjob"], "CFBundleTypeRole": "Editor"}
    BUNDLE(
        folder,
        name="SurveyDesk.app",
        icon=icons["darwin"],
        version=__version__,
        info_plist={"CFBundleDocumentTypes": [job_type], "NSHighResolutionCapable": True},
    )
else:
    extras = ["windows/associate.cmd"] if sys.platform == "win32" else [f"linux/{each.name}" for each in (here / "linux").iterdir()]
    for extra in extras:
        shutil.copy(here / extra, folder.name)

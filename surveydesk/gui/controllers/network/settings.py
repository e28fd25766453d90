"""Changing the job settings."""

from dataclasses import replace

from surveydesk.gui.views.settings.dialog import SettingsDialog
from surveydesk.gui.workbench import Workbench


class SettingsController:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        bench.add_action("Edit/settings", "Job &settings…", self._edit, "Ctrl+J", "settings")

    def _edit(self) -> None:
        session = self._bench.session
        dialog = SettingsDialog(self._bench.window, session.job.settings)
        if dialog.exec() and dialog.settings != session.job.settings:
            before = observations = session.job.observations
            for old, instrument in zip(dialog.instruments.first_names, dialog.settings.instruments, strict=True):
                if old not in (None, instrument.name) and (rows := before.instrument == old).any():
                    observations = observations.edited(rows, instrument=instrument.name)
            session.edit(replace(session.job, settings=dialog.settings, observations=observations), "job settings")
        dialog.deleteLater()

"""Asks before a project's files are read from another computer, and remembers a yes."""

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from lineside.formats.network_hosts import allow_host
from lineside.formats.project_file.outside_files import hosts_to_ask_about
from lineside.language import tr
from lineside.model.project import Project
from lineside.ui.messages import confirm
from lineside.ui.user_folders import stored_list

_KEY = "allowed_hosts"


def allow_remembered_hosts() -> None:
    """Allow the computers that the user has agreed to, in this run or an earlier one."""
    for host in stored_list(_KEY):
        allow_host(host)


def ask_about_hosts(parent: QWidget, project: Project) -> bool:
    """Ask about the computers that a project names and the user has not chosen.

    Return whether they are now allowed, in which case the project must be read again.
    """
    if not (hosts := hosts_to_ask_about(project)):
        return False
    text = tr(
        "{name} refers to files on the network, at {hosts}. Reading them may send your login there, so agree only "
        "if you know the place. Without them, sight over their terrain and point clouds is not checked.",
        name=project.name,
        hosts=", ".join(hosts),
    )
    if not confirm(parent, text, tr("&Always allow"), tr("Open without them")):
        return False
    QSettings().setValue(_KEY, sorted({*stored_list(_KEY), *hosts}))
    allow_remembered_hosts()
    return True

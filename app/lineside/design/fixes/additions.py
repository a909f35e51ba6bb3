"""Cures a finding by adding what it lacks."""

from collections.abc import Iterator

from lineside.design.equipping.batch import Batch
from lineside.design.equipping.scope import EquipScope
from lineside.design.equipping.watched_rules import WatchedRules
from lineside.design.fixes.fix import Fix
from lineside.design.fixes.judge import FixJudge
from lineside.language import tr
from lineside.model.derived_parts import WholeTrack
from lineside.model.kinds import TrackObject
from lineside.model.project import Project
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.trial import Trial

_NAMED = 3
_EACH = 0.1  # the size of adding one object: nothing that stands is disturbed


def fixes_by_adding(judge: FixJudge) -> Iterator[Fix]:
    """Yield a fix that adds what this finding alone lacks, and one that adds all that its subject lacks if that is not
    enough.
    """
    if not judge.finding.needs:
        return
    alone = _offered(judge, _for_the_finding(judge))
    if alone:
        yield alone
    if not alone or alone.breaks:
        bare = judge.finding.along if isinstance(judge.subject, WholeTrack) else ()
        yield from filter(None, [_offered(judge, judge.trials.equipped(judge.subject, bare))])


def _for_the_finding(judge: FixJudge) -> Trial:
    finding, scope = judge.finding, EquipScope(judge.project, None)
    watched = WatchedRules()
    while True:  # ends, since each turn watches more of the book's rules
        batch = Batch(Checker.resuming(judge.report), judge.project, judge.report.network, scope, watched)
        for stage in sorted({need.stage for need in finding.needs}):
            batch.meet((finding.object_id, finding.rule), stage, {})
        if not watched.add(batch.objections()):
            return judge.trials.of(batch.project, batch.checker)


def _offered(judge: FixJudge, trial: Trial) -> Fix | None:
    project = trial.project
    changes = project.objects.changes_since(judge.project.objects)
    if not changes or judge.remaining(trial):
        return None
    added, shared = [new for old, new in changes if new and not old], [new for old, new in changes if new and old]
    sentences = []
    if len(added) > _NAMED:
        sentences.append(tr("Add {count} objects for {name}.", count=len(added), name=judge.subject.name))
    elif added:
        sentences.append(tr("Add {objects}.", objects=", ".join(_placed(project, item) for item in added)))
    if shared:
        sentences.append(tr("Use {names}, already in place.", names=", ".join(item.name for item in shared)))
    return judge.fix(trial, " ".join(sentences), _EACH * len(changes))


def _placed(project: Project, item: TrackObject) -> str:
    return f"{item.name} ({project.mileage(item.position).text(1)})"

"""`lineside export`: write deliverables."""

import argparse
import os
from pathlib import Path

from lineside.cli.console import DONE, AddCommand, check_target, open_project
from lineside.errors import InputError
from lineside.exports.options import CHANGED, DATE, REVISION, ChosenOptions
from lineside.exports.registry import DELIVERABLES, Deliverable, every_option, is_for_people
from lineside.language import for_programs, tr


def declare(command: AddCommand) -> None:
    parser = command("export", run, "write deliverables", "path", "rules", "force")
    files, choices = parser.add_argument_group("deliverables"), parser.add_argument_group("their options")
    for deliverable in DELIVERABLES.values():
        files.add_argument(
            f"--{deliverable.flag}",
            dest=deliverable.flag,
            type=Path,
            metavar=_pattern(deliverable),
            help=deliverable.title,
        )
    for option in {option.flag: option for option in every_option()}.values():
        if option.is_switch:
            choices.add_argument(f"--{option.flag}", action="store_const", const="yes", help=option.label)
            continue
        alike = (other for other in every_option() if other.flag == option.flag)  # each deliverable has its own papers
        values = list(dict.fromkeys(value for option in alike for value, _ in option.choices))
        choices.add_argument(
            f"--{option.flag}",
            dest=option.flag,
            choices=values or None,
            metavar=option.metavar or None,
            help=f"{option.label} (default: {values[0] if values else option.hint})".replace("’", "'"),
        )


def _pattern(deliverable: Deliverable) -> str:
    return "F" + "|".join(deliverable.endings)


def run(options: argparse.Namespace) -> int:
    from lineside.formats.survey.overwrite_guard import refuse_overwriting_survey
    from lineside.reports.changes.parts import limited
    from lineside.reports.listings import verdict_line
    from lineside.rules.engine.checker import check

    given = vars(options)
    wanted: list[tuple[Deliverable, Path]] = [(each, given[flag]) for flag, each in DELIVERABLES.items() if given[flag]]
    if not wanted:
        known = ", ".join(f"--{deliverable.flag} {_pattern(deliverable)}" for deliverable in DELIVERABLES.values())
        raise InputError(tr("nothing to export. Give one of: {options}.", options=known))
    texts = {option: given[option.flag] for option in every_option() if given[option.flag]}
    for option in texts:
        taking = [
            deliverable
            for deliverable in DELIVERABLES.values()
            if any(own.flag == option.flag for own in deliverable.options)
        ]
        if option not in (DATE, CHANGED) and not any(each in taking for each, _ in wanted):
            takers = ", ".join(f"--{deliverable.flag}" for deliverable in taking)
            raise InputError(tr("--{flag} is for {flags}. Add that, or leave it out.", flag=option.flag, flags=takers))
    is_of_changes = CHANGED in texts or any(CHANGED not in each.options for each, _ in wanted)
    if REVISION in texts and not is_of_changes:
        text = tr("--{flag} is for {flags}. Add that, or leave it out.", flag="revision", flags="--changes, --changed")
        raise InputError(text)
    chosen = ChosenOptions(texts).dated()
    targets = [os.path.realpath(path) for _, path in wanted]
    for each, path in wanted:
        if targets.count(os.path.realpath(path)) > 1:
            raise InputError(tr("{path}: two deliverables would share this file. Give each its own.", path=path))
        ending = path.suffix.lower()
        check_target(
            path, ending if ending in each.endings else " / ".join(each.endings), [options.path], force=options.force
        )
    project = open_project(options)
    for _, path in wanted:
        refuse_overwriting_survey(path, (), project)
    # A mistyped mileage or revision should not cost a whole check.
    stretch, since = chosen.stretch(project), chosen.since(project)
    chosen.with_text(CHANGED, "yes" * is_of_changes).since(project)
    with for_programs(not any(is_for_people(path) for _, path in wanted)):  # which saves a second check
        report = check(project)
        for deliverable, path in wanted:
            deliverable.write(report, path, chosen)
            print(tr("Wrote {path}", path=path))
    print(verdict_line(report))
    if part := limited(report, stretch, since).part:
        print(tr("Verdict on {part}: {verdict}", part=part.description, verdict=part.verdict.label))
    return DONE

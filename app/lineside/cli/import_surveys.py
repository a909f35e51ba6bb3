"""`lineside import`: make a project file from surveys."""

import argparse
from pathlib import Path

from lineside.cli.console import (
    DONE,
    AddCommand,
    accept_project,
    check_target,
)
from lineside.cli.surveyed_option import declare_surveyed, with_surveyed
from lineside.language import tr


def declare(command: AddCommand) -> None:
    parser = command("import", run, "make a project file from surveys", "rules", "force")
    parser.add_argument("sources", nargs="+", type=Path, metavar="SOURCE")
    parser.add_argument(
        "--layer",
        action="append",
        default=[],
        metavar="[STEM=]NAME",
        help="the layer that holds the tracks, or another stem, as in obstacles=Walls,Masts",
    )
    parser.add_argument(
        "--match",
        action="append",
        default=[],
        metavar="SURVEYED=SCHEMATIC",
        help="the track of a schematic railML that a surveyed track is, if the import asks",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="F.gpkg")
    parser.add_argument("--crs", help="the project's CRS, and that of files that state none, such as EPSG:2197")
    parser.add_argument("--chain", action="store_true", help="join numbered pieces of track into through tracks")
    declare_surveyed(parser)


def run(options: argparse.Namespace) -> int:
    from lineside.design.tracks.chain import chain_numbered, numbered_chains
    from lineside.formats.point_cloud.clouds import cache_clouds
    from lineside.formats.project_file.store import save_project
    from lineside.formats.survey.datasets.kinds import DATASET_KINDS
    from lineside.formats.survey.loader import import_sources

    check_target(options.out, ".gpkg", options.sources, force=options.force)
    layers: dict[str, str] = {}
    for text in options.layer:
        dataset_kind, _, name = text.partition("=")
        layers |= {dataset_kind: name} if name and dataset_kind in DATASET_KINDS else {"tracks": text}
    matches = [text.partition("=")[::2] for text in options.match]
    loaded = import_sources(options.sources, crs=options.crs, rules=options.rules, layers=layers, matches=matches)
    project = with_surveyed(accept_project(loaded, options.sources[0]), options.surveyed)
    if chains := numbered_chains(project):
        pieces = sum(map(len, chains))
        if options.chain:
            project = chain_numbered(project)
            print(tr("Joined {pieces} numbered pieces. Through tracks: {count}.", pieces=pieces, count=len(chains)))
        else:
            print(tr("{pieces} numbered pieces continue each other. Add --chain to join them.", pieces=pieces))
    save_project(project, options.out)
    cache_clouds(project, options.out)
    print(tr("Wrote {path}", path=options.out))
    return DONE

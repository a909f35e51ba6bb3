"""Runs a book's rules on a project, and after an edit only those whose inputs changed.

The package has two layers, with `rules.site` and `rules.book` between them. Below are what `Site` reads through:
`snapshot`, `read_tracker`, `query_cache` and `reads`. Above are what run the rules: `run_rule`, `checker` and `trial`.

A stale cache could give a wrong pass. These are all that the engine keeps, and each says more where it is defined.
"Survey" is all that `has_same_survey` compares: tracks, settings, obstacles and so on.

    cache                      key                      dropped when
    Checker's findings         subject id, rule id      the subject, a dispensation, a read or the survey changes
    DependencyIndex            what a job read          the job runs again, or the survey changes
    QueryCache                 query, subject           the subject, a read, the survey or the language changes
    Snapshot.relevellings      length compared over     the survey changes
    Snapshot.reduced_surveys   dataset left out         the survey changes
    Snapshot.track_lookups     track, classes           anything changes: each snapshot has its own
    undecided_joins._zones     network                  the network is freed

A snapshot also carries the network, the scene and the `ViewCache`. The `of` method of each decides when it is reused.
"""

"""`actistream evaluate`: experiments on tagged recordings."""

from actistream_cli.lazy import lazy_group

EXPERIMENTS = {
    "segmenters": "Score segmenters, ours and the peers', against tags.",
    "grid": "Feature selection against model order, and the sensitivity plots.",
    "igts": "The synthetic experiments of IGTS, and its speed.",
    "models": "Train on some people and score the others through the pipeline.",
    "learning": "What each wearer gains by learning, with and without tags.",
    "steps": "Step counts against true ones, and false steps.",
    "placements": "Score a model for each way of carrying the phone.",
    "ensembles": "Semi-supervised ensembles on HAPT, beside their published figures.",
    "routines": "Routine classifiers and boundaries on ExtraSensory.",
}

command = lazy_group(__name__, EXPERIMENTS, "Score segmenters, learners and routines.")

"""Time treeot_nb beside its peers and compare their values. Run `python -m benchmarks --help`.

`workloads` lists what is measured, on the inputs of `graphs`, and `sections` and `startup` go
through the list. `runner` watches one of the `processes` for each measurement, of this checkout, a
`baseline` or a peer, and `report` and `figure` show the `results`. The measured process, which may
come from a `nursery`, runs `worker` (with `solvers`, `peers` and `problem`) or `first_call`, and
answers through `status`. The peers' environment has no treeot_nb, so those modules import each
library only where they use it.

`python -m benchmarks.estimates` is a command of its own, which checks the engine's estimates.
"""

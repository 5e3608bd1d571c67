"""Time treeot_nb beside its peers and compare their values. Run `python -m benchmarks --help`.

`sections` says what is measured, on the inputs of `graphs`. `runner` starts and watches one process
for each measurement, and `report` and `figure` show the `results`. The measured process runs
`worker` (with `solvers` and `problem`) or `first_call`, and answers through `status`. The peers'
environment has no treeot_nb, so those modules import each library only where they use it.
"""

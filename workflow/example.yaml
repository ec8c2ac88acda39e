# The files of the model, in order.
files:
  - static/examples/kappa/02-binding.ka
# As for `bindery run` or `bindery sweep`. The seed must be given.
flags: -l 10 -p 10 -seed 1 --runs 200 --vary ligands=10:100000:13:log
shards: 8
# For each shard.
threads: 1
output: results/dose-response.csv
# Whether the workflow succeeds when some runs end in an error. It never does when all do.
allow_failures: true
# The program, as the machines that run the shards find it.
bindery: bindery

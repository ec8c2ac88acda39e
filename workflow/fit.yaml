# The files of the model, or the YAML file of a PEtab problem.
files:
  - static/examples/lbs/05-drug-fit.lbs
# As for `bindery fit`. The seed and the number of starts must be given.
flags: >-
  --data static/examples/lbs/05-drug-fit.csv --fit absorption=0.01:10 --fit clearance=0.01:10
  -seed 1 --starts 40
shards: 4
# For each shard, and for the intervals after them.
threads: 1
# As for `-o`: .json, .csv, .tsv, .txt or .svg.
output: results/fit.json
# More files for `bindery merge` to write.
merge_flags: --fitted-curves results/fit.svg --residuals results/residuals.csv
# The program, as the machines that run the shards find it.
bindery: bindery

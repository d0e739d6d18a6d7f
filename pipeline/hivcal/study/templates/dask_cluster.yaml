# Where simulations run. Name this file with --cluster, or as `cluster` in a study file.
kind: local  # worker processes on this machine, listening on 127.0.0.1 only
# workers: 2  # default: one for each core

# For a batch system, write this instead, and start with `hivcal submit`:
# kind: slurm  # or pbs, sge, lsf
# workers: 64  # or as many as there is work for: adapt: {minimum: 0, maximum: 256}
# cores: 16  # of each job, which runs a worker on each
# memory: 16GB  # of each job
# walltime: 4h
# queue: short
# account: my-project
# directives: [--qos=long]  # each replaces our line on the same thing
# omit: [--mem]  # lines of ours that your site refuses
# interface: ib0  # the network on which workers reach the driver
# setup: [module load python]

# For a scheduler that is already running:
# kind: scheduler
# scheduler_file: scheduler.json  # or its address
# tls: {ca_file: ca.pem, cert: client.pem, key: client.key}

# yaml-language-server: $schema=../docs/job.schema.json
# An open loop: transactions start at a set rate however slow the answers are, so queueing shows as latency.
name: rate
target: ${DATABASE_URL}
steps:
  - create: { benchmark: tpcb, scale: 1 }
  - mix:
      benchmark: tpcb
      users: 8
      rate: [50, 200]
      arrivals: poisson
      duration: 2s
      checkpoints: { atStart: true, during: 1 }
      afterIteration: { command: [echo, "run $BFRunID() ended an iteration"], timeout: 10s }
  - drop: { benchmark: tpcb }

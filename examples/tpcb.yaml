# yaml-language-server: $schema=../docs/job.schema.json
# A standard benchmark from start to finish.
name: tpcb
target: ${DATABASE_URL}
steps:
  - create: { benchmark: tpcb, scale: 2, historyTables: 2 }
  - mix: { benchmark: tpcb, users: [2, 8], warmup: 1s, duration: 2s }
  - check: { benchmark: tpcb }
  - drop: { benchmark: tpcb }

# yaml-language-server: $schema=../docs/job.schema.json
# How many users can be served within a response time? Without "until" and "search", it finds where
# throughput levels off.
name: capacity
target: ${DATABASE_URL}
steps:
  - create: { benchmark: tpcb, scale: 1 }
  - goal:
      benchmark: tpcb
      users: { from: 2, to: 30, step: 4 }
      duration: 1s
      until: p95 > 25ms
      search: bisect
  - drop: { benchmark: tpcb }

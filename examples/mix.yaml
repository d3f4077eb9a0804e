# yaml-language-server: $schema=../docs/job.schema.json
# Your own SQL: four lookups for each payment. The benchmark only supplies the tables.
name: checkout
target: ${DATABASE_URL}
steps:
  - create: { benchmark: tpcb, scale: 1 }
  - mix:
      users: [4, 16]
      warmup: 1s
      duration: 2s
      timeout: 5s
      transactions:
        - name: lookup
          weight: 4
          sql: SELECT abalance FROM accounts WHERE aid = :id
          params: { id: "$BFRandRange(1, 100000)" }
        - name: pay
          atomic: true
          params: { id: "$BFRandRange(1, 100000)" } # drawn once, for both steps
          steps:
            - sql: SELECT abalance FROM accounts WHERE aid = :id FOR UPDATE
            - sql: UPDATE accounts SET abalance = abalance - :amount WHERE aid = :id
              params: { amount: "$BFRandRange(1, 500)" }
  - drop: { benchmark: tpcb }

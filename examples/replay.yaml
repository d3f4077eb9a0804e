# yaml-language-server: $schema=../docs/job.schema.json
# Independent workloads side by side: clerks who work until the time is up, and a batch that ends by itself.
name: side by side
target: ${DATABASE_URL}
files: { products.csv: { header: true } }
steps:
  - replay:
      duration: 2s
      stagger: 20ms
      setup: CREATE TEMPORARY TABLE orders (id bigint PRIMARY KEY, customer text, product text, price numeric)
      transactions:
        - name: clerk
          users: 4
          latency: { keying: { normal: { mean: 20ms } }, think: { uniform: { min: 10ms, max: 50ms } } }
          sql: INSERT INTO orders VALUES (:id, :customer, :product, :price)
          params:
            id: $BFURandRange(1, 1000000)
            customer: $BFFullName()
            product: $BFFileArray(products.csv, RANDOM, name)
            price: $BFFileArray(products.csv, CURRENT, price)
        - name: batch
          users: 1
          executions: 5
          latency: { interarrival: 200ms }
          call: pg_sleep
          params: { seconds: 0.05 }

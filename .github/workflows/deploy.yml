# The image and the Compose stack, which need Docker. The rest of deploy/ is tested by `npm test`.
name: deploy

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  compose:
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    env:
      # Without Docker, the test then fails where it would be skipped.
      BENCHYARD_TEST_CONTAINERS: compose
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm run setup
      - run: npm test -w test -- deploy/

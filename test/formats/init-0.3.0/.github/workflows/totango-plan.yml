name: Totango plan

# No path filter: a required check that is skipped stays pending for ever.
on:
  pull_request:
  merge_group:

permissions: {}

concurrency:
  group: totango-plan-${{ github.ref }}
  cancel-in-progress: true

jobs:
  plan:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: read
      pull-requests: write
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
      - uses: ./.github/totango-gitops
        with:
          command: plan

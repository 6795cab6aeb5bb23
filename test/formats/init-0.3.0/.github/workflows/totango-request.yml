name: Totango request

# An issue's text is untrusted, so this job is given no way into Totango.
on:
  issues:
    types: [opened, edited, reopened, closed]

permissions: {}

concurrency:
  group: totango-request-${{ github.event.issue.number }}
  cancel-in-progress: false

jobs:
  request:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
      issues: write
      pull-requests: write
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          # A re-run would otherwise build on the commit of its first attempt.
          ref: ${{ github.event.repository.default_branch }}
      - uses: ./.github/totango-gitops
        with:
          command: request
        env:
          TOTANGO_ALERT_WEBHOOK: ${{ secrets.TOTANGO_ALERT_WEBHOOK }}

name: Totango review answers

# Checks the sheets that a pull request uploads to reviews/NAME/returned/. After the merge, it opens a pull request
# with their decisions. Sheets are untrusted, so this job is given no way into Totango.
on:
  pull_request:
    paths: ["**/reviews/*/returned/**"]
  push:
    branches: [main]
    paths: ["**/reviews/**"]
  workflow_dispatch:

permissions: {}

concurrency:
  group: totango-review-answers-${{ github.ref }}
  cancel-in-progress: false

jobs:
  answers:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write # For the branch of its pull request.
      pull-requests: write
      issues: write # For alerts.
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          ref: ${{ github.ref }} # The branch's tip, also in a re-run.
      - uses: ./.github/totango-gitops
        with:
          command: review
        env:
          TOTANGO_ALERT_WEBHOOK: ${{ secrets.TOTANGO_ALERT_WEBHOOK }}

name: Totango import

# Turns HR's list into one pull request. It does nothing until the secret HR_EXPORT_URL is set,
# and it is given no way into Totango.
on:
  schedule:
    - cron: "23 5 * * 1"
  workflow_dispatch:

permissions: {}

concurrency:
  group: totango-import
  cancel-in-progress: false

jobs:
  import:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    environment:
      name: totango-import # It keeps HR's secrets from other branches.
      deployment: false
    permissions:
      contents: write
      issues: write # For alerts.
      pull-requests: write
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          # A re-run would otherwise build on the commit of its first attempt.
          ref: ${{ github.event.repository.default_branch }}
      - uses: ./
        with:
          command: import
          # Set this to true if the list has everyone. Whoever is not in it then counts as a leaver.
          complete: false
        env:
          HR_EXPORT_URL: ${{ secrets.HR_EXPORT_URL }}
          HR_EXPORT_AUTHORIZATION: ${{ secrets.HR_EXPORT_AUTHORIZATION }}
          TOTANGO_ALERT_WEBHOOK: ${{ secrets.TOTANGO_ALERT_WEBHOOK }}

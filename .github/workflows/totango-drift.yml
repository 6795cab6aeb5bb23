name: Totango drift

on:
  schedule:
    - cron: "43 6 * * *"
  workflow_dispatch:

permissions: {}

concurrency:
  group: totango-drift
  cancel-in-progress: false

jobs:
  drift:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    environment:
      name: totango
      deployment: false # Or drift would show as a failed deployment.
    permissions:
      contents: read
      issues: write
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
      - uses: ./
        with:
          command: drift
        env:
          TOTANGO_APP_TOKEN: ${{ secrets.TOTANGO_APP_TOKEN }}
          TOTANGO_ACCESS_TOKEN: ${{ secrets.TOTANGO_ACCESS_TOKEN }}
          TOTANGO_USERNAME: ${{ secrets.TOTANGO_USERNAME }}
          TOTANGO_PASSWORD: ${{ secrets.TOTANGO_PASSWORD }}
          TOTANGO_ALERT_WEBHOOK: ${{ secrets.TOTANGO_ALERT_WEBHOOK }}

name: Totango access report

on:
  schedule:
    # On the second day, so that the quarter's last leavers are in.
    - cron: "29 7 2 1,4,7,10 *"
  workflow_dispatch:
    inputs:
      since:
        description: First day of the period, as YYYY-MM-DD. With both empty, it runs from the start of last quarter until now.
        type: string
      until:
        description: Last day of the period, as YYYY-MM-DD.
        type: string

permissions: {}

jobs:
  report:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    environment:
      name: totango
      deployment: false
    permissions:
      contents: read
      issues: write # For alerts.
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
      - uses: ./
        with:
          command: report
          since: ${{ inputs.since }}
          until: ${{ inputs.until }}
        env:
          TOTANGO_APP_TOKEN: ${{ secrets.TOTANGO_APP_TOKEN }}
          TOTANGO_ACCESS_TOKEN: ${{ secrets.TOTANGO_ACCESS_TOKEN }}
          TOTANGO_USERNAME: ${{ secrets.TOTANGO_USERNAME }}
          TOTANGO_PASSWORD: ${{ secrets.TOTANGO_PASSWORD }}
          TOTANGO_ALERT_WEBHOOK: ${{ secrets.TOTANGO_ALERT_WEBHOOK }}
      - uses: actions/upload-artifact@043fb46d1a93c77aae656e7c1c64a875d1fc6a0a # v7.0.1
        with:
          name: totango-review
          path: totango-review

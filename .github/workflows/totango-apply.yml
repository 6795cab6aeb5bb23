name: Totango apply

on:
  push:
    branches: [main] # Your default branch.
  # Carries out start and end dates, and any merge whose run was skipped.
  schedule:
    - cron: "17 0 * * *"
  workflow_dispatch:
    inputs:
      refresh:
        description: Also undo what was changed by hand in Totango
        type: boolean
        default: false

permissions: {}

concurrency:
  group: totango-apply
  cancel-in-progress: false

jobs:
  apply:
    runs-on: ubuntu-latest
    timeout-minutes: 180 # Totango takes 100 changes a minute.
    environment: totango
    permissions:
      contents: write # For the state branch, where there is no key.
      issues: write # For alerts.
      pull-requests: write
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        id: with-key
        continue-on-error: true
        with:
          ref: ${{ github.ref }} # The branch's tip, also in a re-run.
          ssh-key: ${{ secrets.TOTANGO_STATE_KEY }} # It may write to the state branch. If unset, the job's token is used.
      # If the key has stopped working, the job must still start, so that it can raise the alert.
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        if: steps.with-key.outcome == 'failure'
        with:
          ref: ${{ github.ref }}
      - uses: ./
        with:
          command: apply
          refresh: ${{ inputs.refresh == true }}
        env:
          TOTANGO_APP_TOKEN: ${{ secrets.TOTANGO_APP_TOKEN }}
          TOTANGO_ACCESS_TOKEN: ${{ secrets.TOTANGO_ACCESS_TOKEN }}
          TOTANGO_USERNAME: ${{ secrets.TOTANGO_USERNAME }}
          TOTANGO_PASSWORD: ${{ secrets.TOTANGO_PASSWORD }}
          TOTANGO_ALERT_WEBHOOK: ${{ secrets.TOTANGO_ALERT_WEBHOOK }}
          TOTANGO_HEARTBEAT_URL: ${{ secrets.TOTANGO_HEARTBEAT_URL }}

name: Totango cut someone off now

# It can only remove access, so it needs no approval.
on:
  workflow_dispatch:
    inputs:
      email:
        description: The address that they log in with. They lose access at once
        type: string
        required: true
      reason:
        description: Why. Everyone who can read this repository or the chat sees it
        type: string
        required: true

permissions: {}

# No concurrency group: in one, a newer run would replace a run that waits.
jobs:
  offboard:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    environment: totango
    permissions:
      contents: write # Where there is no key: for the state, and the pull request's branch.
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
          command: offboard
          email: ${{ inputs.email }}
          reason: ${{ inputs.reason }}
        env:
          TOTANGO_APP_TOKEN: ${{ secrets.TOTANGO_APP_TOKEN }}
          TOTANGO_ACCESS_TOKEN: ${{ secrets.TOTANGO_ACCESS_TOKEN }}
          TOTANGO_USERNAME: ${{ secrets.TOTANGO_USERNAME }}
          TOTANGO_PASSWORD: ${{ secrets.TOTANGO_PASSWORD }}
          TOTANGO_ALERT_WEBHOOK: ${{ secrets.TOTANGO_ALERT_WEBHOOK }}

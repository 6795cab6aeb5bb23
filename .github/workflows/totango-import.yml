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
      # The list stays outside the checkout, and the runner deletes it after the job.
      # If the download fails, there is no file. The last step then fails, and raises the alert.
      - name: Download HR's list
        id: download
        shell: bash
        env:
          HR_EXPORT_URL: ${{ secrets.HR_EXPORT_URL }}
          HR_EXPORT_AUTHORIZATION: ${{ secrets.HR_EXPORT_AUTHORIZATION }}
        run: |
          url=$(tr -d '\r\n' <<<"$HR_EXPORT_URL")
          if [ -z "$url" ]; then
            echo "::notice::Skipped: the secret HR_EXPORT_URL is not set."
            exit 0
          fi
          echo "enabled=true" >>"$GITHUB_OUTPUT"

          header=$(tr -d '\r\n' <<<"$HR_EXPORT_AUTHORIZATION")
          [[ "$header" =~ ^[A-Za-z-]+:\  ]] || header="Authorization: $header"
          protocols="=https"
          [[ "$url" =~ ^http://(127\.0\.0\.1|localhost)(:[0-9]+)?/ ]] && protocols="=http,https"
          list="$RUNNER_TEMP/hr-list"
          # curl's own error messages can show a part of the address.
          code=0
          status=$(curl --silent --fail --globoff --location --proto "$protocols" --proto-redir "$protocols" \
            --compressed --retry 2 --max-time 240 --header @- --output "$list" --write-out '%{http_code}' \
            --url "$url" <<<"$header") || code=$?
          if [ "$code" != 0 ]; then
            rm -f "$list"
            echo "::error::HR's list could not be downloaded (HTTP status $status, curl exit code $code). Check both secrets. The address must start with https://."
          fi
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        if: steps.download.outputs.enabled == 'true'
        with:
          # A re-run would otherwise build on the commit of its first attempt.
          ref: ${{ github.event.repository.default_branch }}
      - uses: ./
        if: steps.download.outputs.enabled == 'true'
        with:
          command: import
          csv: ${{ runner.temp }}/hr-list
          # Set this to true if the list has everyone. Whoever is not in it then counts as a leaver.
          complete: false
        env:
          TOTANGO_ALERT_WEBHOOK: ${{ secrets.TOTANGO_ALERT_WEBHOOK }}

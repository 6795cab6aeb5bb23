name: totango-gitops
description: Plan, apply or check for drift the Totango users that a repository declares.
branding:
  icon: users
  color: blue

inputs:
  command:
    description: plan, apply, offboard, drift, report, request, import or review.
    required: true
  config:
    description: The config file, if it is not totango.yaml at the root.
    default: ""
  refresh:
    description: For apply. true also undoes what was changed by hand in Totango.
    default: "false"
  email:
    description: For offboard. The address of the person who loses access at once.
    default: ""
  reason:
    description: For offboard. Why, for history and the pull request.
    default: ""
  since:
    description: For report. The first day of the period, as YYYY-MM-DD.
    default: ""
  until:
    description: For report. The last day of the period.
    default: ""
  github-token:
    description: The token that comments, and opens issues and pull requests.
    default: ${{ github.token }}
  csv:
    description: For import. A file with HR's list. Without it, the job downloads HR_EXPORT_URL.
    default: ""
  complete:
    description: For import. true if the list has everyone, so that those who are not in it have left.
    default: "false"
  alert-webhook:
    description: The Slack or Teams webhook for alerts, from a secret. By default, the variable TOTANGO_ALERT_WEBHOOK.
    default: ""
  heartbeat-url:
    description: For apply. The URL to call after each run, from a secret. By default, the variable TOTANGO_HEARTBEAT_URL.
    default: ""

outputs:
  create:
    description: How many people the plan creates.
    value: ${{ steps.run.outputs.create }}
  patch:
    description: How many people the plan patches.
    value: ${{ steps.run.outputs.patch }}
  replace:
    description: How many people the plan replaces.
    value: ${{ steps.run.outputs.replace }}
  deactivate:
    description: How many people the plan deactivates.
    value: ${{ steps.run.outputs.deactivate }}
  changes:
    description: The sum of those four.
    value: ${{ steps.run.outputs.changes }}
  blocked:
    description: true if a guard blocks the plan.
    value: ${{ steps.run.outputs.blocked }}
  failed:
    description: For apply. How many changes were not done.
    value: ${{ steps.run.outputs.failed }}
  drift:
    description: For drift. How many differences were found.
    value: ${{ steps.run.outputs.drift }}

runs:
  using: composite
  steps:
    # The caller's env reaches every step, and only the last has a use for credentials.
    - uses: actions/setup-node@820762786026740c76f36085b0efc47a31fe5020 # v7.0.0
      with:
        node-version: 24
        package-manager-cache: false
      env:
        TOTANGO_APP_TOKEN: ""
        TOTANGO_ACCESS_TOKEN: ""
        TOTANGO_USERNAME: ""
        TOTANGO_PASSWORD: ""
        TOTANGO_ALERT_WEBHOOK: ""
        TOTANGO_HEARTBEAT_URL: ""
        HR_EXPORT_URL: ""
        HR_EXPORT_AUTHORIZATION: ""

    - name: Build totango-gitops
      shell: bash
      run: |
        unset TOTANGO_APP_TOKEN TOTANGO_ACCESS_TOKEN TOTANGO_USERNAME TOTANGO_PASSWORD
        unset TOTANGO_ALERT_WEBHOOK TOTANGO_HEARTBEAT_URL HR_EXPORT_URL HR_EXPORT_AUTHORIZATION
        cd "$GITHUB_ACTION_PATH"
        npm ci --include=dev --ignore-scripts --no-audit --no-fund
        npm run --silent build

    - name: Run totango-gitops
      id: run
      shell: bash
      # As GitHub gives them to a JavaScript action, but for the hyphen, which a shell may drop.
      env:
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_REFRESH: ${{ inputs.refresh }}
        INPUT_EMAIL: ${{ inputs.email }}
        INPUT_REASON: ${{ inputs.reason }}
        INPUT_SINCE: ${{ inputs.since }}
        INPUT_UNTIL: ${{ inputs.until }}
        INPUT_CSV: ${{ inputs.csv }}
        INPUT_COMPLETE: ${{ inputs.complete }}
        INPUT_ALERT_WEBHOOK: ${{ inputs.alert-webhook }}
        INPUT_HEARTBEAT_URL: ${{ inputs.heartbeat-url }}
        GITHUB_TOKEN: ${{ inputs.github-token }}
      # With exec, a cancellation reaches Node, which then saves the state.
      run: exec node "$GITHUB_ACTION_PATH/dist/cli.js"

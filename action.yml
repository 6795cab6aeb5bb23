name: totango-gitops
description: Plan, apply or check for drift the Totango users that a repository declares.
branding:
  icon: users
  color: blue

inputs:
  command:
    description: plan, apply or drift.
    required: true
  config:
    description: The config file, if it is not totango.yaml at the root.
    default: ""
  refresh:
    description: For apply. true also puts right what was changed by hand in Totango.
    default: "false"
  github-token:
    description: The token that comments and keeps the drift issue.
    default: ${{ github.token }}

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
    - uses: actions/setup-node@820762786026740c76f36085b0efc47a31fe5020 # v7.0.0
      with:
        node-version: 24
        package-manager-cache: false

    - name: Build totango-gitops
      shell: bash
      run: |
        # The build has no use for credentials, and runs no dependency's install script.
        unset TOTANGO_APP_TOKEN TOTANGO_ACCESS_TOKEN TOTANGO_USERNAME TOTANGO_PASSWORD
        cd "$GITHUB_ACTION_PATH"
        npm ci --include=dev --ignore-scripts --no-audit --no-fund
        npm run --silent build

    - name: Run totango-gitops
      id: run
      shell: bash
      env:
        COMMAND: ${{ inputs.command }}
        CONFIG: ${{ inputs.config }}
        REFRESH: ${{ inputs.refresh }}
        GITHUB_TOKEN: ${{ inputs.github-token }}
      run: |
        arguments=(github "$COMMAND")
        if [ -n "$CONFIG" ]; then arguments+=(--config "$CONFIG"); fi
        if [ "$REFRESH" = true ]; then arguments+=(--refresh); fi
        # With exec, a cancellation reaches Node, which then saves the state.
        exec node "$GITHUB_ACTION_PATH/dist/cli.js" "${arguments[@]}"

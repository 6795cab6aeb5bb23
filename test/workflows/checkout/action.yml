name: checkout
description: Stands in for actions/checkout, which cannot be downloaded with no network. It too fetches one commit.

inputs:
  ref:
    description: What to check out, if not the event's own ref.
    default: ""
  ssh-key:
    description: No key works here, so with one the step fails.
    default: ""

runs:
  using: composite
  steps:
    - shell: bash
      env:
        REF: ${{ inputs.ref || github.ref }}
        SSH_KEY: ${{ inputs.ssh-key }}
      run: |
        [ -z "$SSH_KEY" ] || { echo "Permission denied (publickey)."; exit 1; }
        git init --quiet
        git remote add origin "$ORIGIN_URL"
        git fetch --quiet --no-tags --depth=1 origin "$REF"
        git checkout --quiet --detach FETCH_HEAD

name: checkout
description: Stands in for actions/checkout, which cannot be downloaded with no network. It too fetches one commit.

inputs:
  ref:
    description: What to check out, if not the event's own ref.
    default: ""

runs:
  using: composite
  steps:
    - shell: bash
      env:
        REF: ${{ inputs.ref || github.ref }}
      run: |
        git init --quiet
        git remote add origin "$ORIGIN_URL"
        git fetch --quiet --no-tags --depth=1 origin "$REF"
        git checkout --quiet --detach FETCH_HEAD

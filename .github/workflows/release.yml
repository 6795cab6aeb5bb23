name: Release

on:
  push:
    tags: ["v*"]

permissions: {}

jobs:
  # The libraries' install scripts and the tests run here, with a token that can only read.
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: actions/setup-node@820762786026740c76f36085b0efc47a31fe5020 # v7.0.0
        with:
          node-version: 24
          package-manager-cache: false
      - run: .ci/run
        env:
          CHROMIUM: /usr/bin/google-chrome
      - run: scripts/pack-release.sh "$GITHUB_REF_NAME" "$RUNNER_TEMP/release"
      - uses: actions/upload-artifact@043fb46d1a93c77aae656e7c1c64a875d1fc6a0a # v7.0.1
        with:
          name: release
          path: ${{ runner.temp }}/release

  publish:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      actions: read # To download what was built.
      contents: write # To make the release.
    steps:
      - run: |
          gh run download "$GITHUB_RUN_ID" --name release
          gh release create "$GITHUB_REF_NAME" --verify-tag --notes-file notes.md ./*.tgz SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}

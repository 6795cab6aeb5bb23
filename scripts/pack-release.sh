#!/usr/bin/env bash
# Usage: scripts/pack-release.sh TAG FOLDER. Writes the tarball, its checksum and the release notes to FOLDER.
set -euo pipefail
tag=$1
folder=$2

version=$(node -p 'require("./package.json").version')
if [ "$tag" != "v$version" ]; then
  echo "The tag is $tag, but package.json says $version. Correct one of them." >&2
  exit 1
fi

mkdir -p "$folder"
awk -v heading="## $version" '/^## / { inside = $0 == heading; next } inside' CHANGELOG.md >"$folder/notes.md"
if [ ! -s "$folder/notes.md" ]; then
  echo "CHANGELOG.md has no section '## $version'. Write it, and tag again." >&2
  exit 1
fi

npm pack --silent --pack-destination "$folder"
cd "$folder"
sha256sum ./*.tgz >SHA256SUMS

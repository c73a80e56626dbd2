# A workflow for an application's repository, with its manifests in schema/. The GitHub runner needs
# tablewright, kubectl, git, curl, jq, and network access to the cluster and the databases.
# The workflow has no paths filter on purpose: a required check that never runs would block the
# pull requests that change no schema.
name: Schema

on:
  pull_request:
  merge_group:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  review:
    if: github.event_name != 'push'
    runs-on: self-hosted
    permissions:
      contents: read
      checks: write
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # The history shows whether a schema has changed.
          persist-credentials: false
      # Put in the repository that has Tablewright, and a release's tag.
      - uses: example/tablewright@v0.1.0
        with:
          paths: schema
          options: --namespace=shop

  apply:
    if: github.event_name == 'push'
    runs-on: self-hosted
    steps:
      - uses: actions/checkout@v4
      # Apply the work before the ChangeSet. Otherwise this commit's check could report the
      # previous commit's results.
      # -R reads the subfolders, as lint and plan do. --server-side allows manifests above 256 KiB,
      # and --force-conflicts lets git win over an edit by kubectl or tablewright.
      - run: kubectl -n shop apply --server-side --force-conflicts -R -f schema/
      - run: sed "s/0\{40\}/$GITHUB_SHA/" changeset.yaml | kubectl -n shop apply -f -

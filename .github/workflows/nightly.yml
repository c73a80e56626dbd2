name: Nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  slow-tests:
    name: ${{ matrix.name }}
    runs-on: ubuntu-24.04
    timeout-minutes: 240
    strategy:
      fail-fast: false
      matrix:
        include:
          - {name: full, command: dev/test full}
          # Each night starts where no earlier one has been.
          - {name: fuzz, command: 'dev/fuzz 2000 500 "$((GITHUB_RUN_NUMBER * 2000))"'}
          - {name: soak, command: dev/soak 1h}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-java@v4
        with: {distribution: temurin, java-version: 17, cache: maven}
      - uses: mamba-org/setup-micromamba@v2
        with: {init-shell: none}
      - run: ${{ matrix.command }}

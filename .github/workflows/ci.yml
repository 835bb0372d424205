name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # The outside tools are pinned to Debian 12's versions.
    container:
      image: rust:1-bookworm
      # The debugger tests trace programs.
      options: --cap-add=SYS_PTRACE --security-opt seccomp=unconfined
    timeout-minutes: 40
    env:
      SCOPESMITH_ARK_SAMPLES: /tmp/ark-samples
    steps:
      - uses: actions/checkout@v4
      - run: rustup component add clippy rustfmt
      # An archive of real .abc files with their .upstream.tsv; see docs/formats/ark.md.
      # Without it, .ci/run skips their tests and says so.
      - name: Fetch the Ark samples
        if: vars.ARK_SAMPLES_URL != ''
        env:
          URL: ${{ vars.ARK_SAMPLES_URL }}
        run: |
          mkdir -p "$SCOPESMITH_ARK_SAMPLES"
          curl --fail --location "$URL" | tar -xz -C "$SCOPESMITH_ARK_SAMPLES"
      - run: bash .ci/run

name: Night

on:
  schedule:
    - cron: "17 1 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  fuzz:
    runs-on: ubuntu-latest
    # A hosted runner stops a job after six hours.
    timeout-minutes: 350
    steps:
      - uses: actions/checkout@v4
      # A nightly toolchain brings AddressSanitizer.
      - run: rustup toolchain install nightly --profile minimal && rustup override set nightly
      - run: cargo install cargo-fuzz --locked
      - uses: actions/cache/restore@v4
        with:
          path: fuzz/corpus
          key: fuzz-corpus-${{ github.run_id }}
          restore-keys: fuzz-corpus-
      - run: cargo xtask conformance --cases 100000 --seed "${GITHUB_RUN_NUMBER}00000"
      - run: cargo xtask fuzz --time 5h
      - uses: actions/cache/save@v4
        if: always()
        with:
          path: fuzz/corpus
          key: fuzz-corpus-${{ github.run_id }}
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: fuzz-artifacts
          path: fuzz/artifacts

# For .github/workflows of a repository that keeps its schemas in `proto`.
name: Contracts

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

# One push at a time, so that an older commit never replaces a newer one's proposal.
concurrency: contracts-${{ github.ref }}

jobs:
  contracts:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    env:
      CONTRACTS_URL: ${{ vars.CONTRACTS_URL }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Install the contracts command
        run: npm ci
      - name: Check for breaking changes
        if: github.event_name == 'pull_request'
        run: npx --no -- contracts check proto --replace --format github
        env:
          CONTRACTS_TOKEN: ${{ secrets.CONTRACTS_READER_KEY }}
      - name: Send what changed to review
        if: github.event_name == 'push'
        run: npx --no -- contracts push proto --replace --format github -m "From $GITHUB_REPOSITORY@$GITHUB_SHA"
        env:
          CONTRACTS_TOKEN: ${{ secrets.CONTRACTS_WRITER_KEY }}

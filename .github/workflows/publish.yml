# Publishes to JSR and npm on a tag such as v1.2.3. Both must trust this workflow, since it holds
# no token: see docs/install.md.
name: Publish

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  publish:
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - name: Check that the tag is the version
        run: test "$GITHUB_REF_NAME" = "v$(node --print 'require("./package.json").version')"
      - name: Name this repository in the package, which npm's provenance needs
        run: npm pkg set repository.type=git repository.url="git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
      - run: npm run release
      # JSR first: it skips a version that it has, so the job can be run again if npm fails.
      - run: ../../node_modules/.bin/deno publish --allow-dirty
        working-directory: dist/jsr
      - run: npm publish ./dist/*.tgz --access public

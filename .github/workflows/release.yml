# Builds both wheels and both programs for Linux, macOS and Windows. A tag such as v0.4.0 also drafts a GitHub release
# with them. Nothing goes to a package registry.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: macos-15, target: aarch64-apple-darwin }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      # On Linux the wheels are built in a container with an old C library, so that they run on clusters too.
      - name: Build the package's wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2_28"
          args: --release --out dist --target-dir target/wheels
      - name: Build the viewer's wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2_28"
          args: --release --out dist --target-dir target/wheels --manifest-path viewer/Cargo.toml

      - name: Test the wheels
        run: |
          pip install dist/*.whl navis neurom matplotlib pytest
          arborage-view --version
          pytest

      - name: Build and pack the programs
        run: |
          rustup toolchain install stable --profile minimal
          build=(build --target "$TARGET")
          if [ "$RUNNER_OS" = Linux ]; then
            # Linked against the wheels' C library, and not the runner's newer one.
            pip install cargo-zigbuild ziglang
            build=(zigbuild --target "$TARGET.2.28")
          fi
          cargo +stable "${build[@]}" --release --locked --target-dir built -p arborage -p arborage-viewer
          folder="arborage-$TARGET"
          mkdir -p "$folder" packed
          ending=$([ "$RUNNER_OS" = Windows ] && echo .exe || true)
          cp "built/$TARGET/release/arborage$ending" "built/$TARGET/release/arborage-view$ending" README.md LICENSE "$folder"
          "$folder/arborage" compare swc/samples -o report
          tar -czf "packed/$folder.tar.gz" "$folder"
          cp dist/*.whl packed

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: packed
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: packed
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --title "$GITHUB_REF_NAME" packed/*
        env:
          GH_TOKEN: ${{ github.token }}

CHAINSUM := cargo run --release --locked --quiet --
PEERS := .venv-compare

.PHONY: help reproduce test lint doc test-highs test-python test-packages bench compare wheel

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-14s %s\n", $$1, $$2 }' Makefile

reproduce: ## Compute the paper's Tables II to X into results/paper
	cargo build --release --locked
	$(CHAINSUM) reproduce --out results/paper

test: ## Run the Rust tests
	cargo test --workspace --locked

lint: ## Check format and lints of the Rust code
	cargo fmt --all --check
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --workspace --all-targets --locked -- -D warnings
	@# The fuzz targets follow the main lock file. Linting links nothing, so libFuzzer is not built.
	cp Cargo.lock fuzz/
	CUSTOM_LIBFUZZER_PATH=target/libunused.a \
		cargo clippy --manifest-path fuzz/Cargo.toml --target-dir target -- -D warnings

doc: ## Build the API docs, and check their links
	RUSTDOCFLAGS=-Dwarnings cargo doc --workspace --no-deps --locked

test-highs: ## Build with HiGHS, which needs cmake and libclang, and test the optimum
	cargo test --locked -p chainsum-engine --features highs --lib
	cargo test --locked -p chainsum-engine --features highs --test engine -- optimum:: required::

test-python: ## Build, lint and test the Python package in its own environment
	python/test

test-packages: ## Install from the crates, the wheel and git, and try each
	.ci/packages

bench: ## Benchmark the kernels, the methods and the archive
	cargo bench --locked -p chainsum --bench kernels --bench archive

compare: ## Measure chainsum beside PGMax, HiGHS and CP-SAT; NETWORKS=FOLDER adds your own
	cargo build --release --locked --bins --example messages
	python3 -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet -r compare/requirements.txt
	$(PEERS)/bin/python compare/peers.py target/release
	$(PEERS)/bin/python compare/hard.py target/release/chainsum
	$(PEERS)/bin/python compare/plants.py target/release/chainsum
	$(PEERS)/bin/python compare/planning.py target/release/chainsum
	$(if $(NETWORKS),$(PEERS)/bin/python compare/hard.py target/release/chainsum $(NETWORKS))

wheel: ## Build a wheel that PyPI accepts into dist
	python3 -m venv .venv-wheel
	.venv-wheel/bin/pip install --quiet 'maturin>=1.9.4,<2'
	.venv-wheel/bin/maturin build --release --locked --compatibility pypi --out dist

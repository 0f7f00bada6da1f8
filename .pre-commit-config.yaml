# The tools are those of `pip install -e ".[dev]"`, so the hooks agree with .ci/run.
default_install_hook_types: [pre-commit, pre-push]
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types_or: [python, pyi]
        stages: [pre-commit]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types_or: [python, pyi, markdown]
        stages: [pre-commit]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        types_or: [python, pyi]
        pass_filenames: false
        stages: [pre-push]
      - id: import-contract
        name: import contract
        entry: lint-imports
        language: system
        types: [python]
        pass_filenames: false
        stages: [pre-push]

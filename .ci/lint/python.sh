# mypy reads PySpark's types from the environment that the tests run on.
tools=$(npx tsx -e "import('./scripts/python-env.ts').then((m) => m.pythonWith('lint', ['ruff==0.17.8', 'mypy==2.5.0'])).then(console.log)")
spark=${DATATEST_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/datatest}/spark/python/jvm-4.2/env/bin/python
cd packages/spark/python
example=../../../examples/databricks/src
"$tools" -m ruff check --config pyproject.toml . "$example"
"$tools" -m ruff format --config pyproject.toml --check . "$example"
"$tools" -m mypy --python-executable "$spark" datatest_spark "$example"
plugin=../../runner/python
"$tools" -m ruff check --config pyproject.toml "$plugin"
"$tools" -m ruff format --config pyproject.toml --check "$plugin"
"$tools" -m mypy --ignore-missing-imports "$plugin"

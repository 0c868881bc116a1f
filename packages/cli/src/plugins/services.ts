// Loading this, and not the package's entry, keeps the fixtures and DuckDB out of the parent process.
export { plugin } from '@datatest/services';

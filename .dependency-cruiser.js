// The layers of docs/architecture.md. `npm run lint` holds the source to them, imports of types included.

/** Each may import only those before it, and only through their index.ts. */
const LAYERS = [
  'system/src',
  ...['sql', 'schema', 'values', 'table', 'formats', 'compare', 'metastore', 'streams'].map(
    (name) => `core/src/${name}`,
  ),
  'reporters/src',
  'runner/src',
  'spark/src',
  'services/src',
  'cli/src',
];

const within = (...folders) => `^packages/(${folders.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

export default {
  forbidden: [
    forbid('no-circle', {}, { circular: true }),
    forbid('every-import-resolves', {}, { couldNotResolve: true }),
    forbid('every-file-has-a-layer', { path: '^packages/', pathNot: within(...LAYERS) }, {}),
    ...LAYERS.slice(0, -1).map((layer, at) =>
      forbid('no-import-of-a-higher-layer', { path: within(layer) }, { path: within(...LAYERS.slice(at + 1)) }),
    ),
    ...LAYERS.map((layer) =>
      forbid(
        'no-import-past-an-entry',
        { pathNot: within(layer) },
        { path: within(layer), pathNot: `${within(layer)}index\\.ts$` },
      ),
    ),
    forbid('plug-ins-are-independent', { path: within('services') }, { path: within('spark') }),
    forbid('system-knows-no-tables', { path: within('system', 'reporters') }, { path: '@duckdb/' }),
    forbid(
      'core-knows-no-tests',
      { path: within('core') },
      { path: 'node_modules/(picocolors|commander|tinypool|expect)/' },
    ),
    forbid(
      'the-scheduler-knows-hosts-only-as-TestHost',
      { path: within('runner/src/scheduler') },
      { path: within('runner/src/(node-host|worker|api|fixtures|mock)') },
    ),
  ],
  options: {
    parser: 'swc',
    // Tests may reach inside. This parser reads no JSX, so Biome looks for circles in the web page.
    exclude: '\\.test\\.ts$|/testing(/|\\.ts$)|\\.tsx$',
    doNotFollow: 'node_modules',
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'require', 'node', 'default'] },
  },
};

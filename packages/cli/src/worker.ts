// The module that tinypool loads in each worker process.
import { registerPlugins } from '@datatest/runner';
import { PLUGINS } from './plugins.ts';

registerPlugins(PLUGINS);

export { serveParent as default } from '@datatest/runner';

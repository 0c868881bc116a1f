// The module that tinypool loads in each worker process.
import { registerPlugins } from '@datatest/runner/plugin';
import { PLUGINS } from './plugins.ts';

registerPlugins(PLUGINS);

export { default } from '@datatest/runner/worker/main';

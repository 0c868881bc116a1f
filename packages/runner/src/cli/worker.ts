// The module that tinypool loads in each worker process.
import { registerPlugins } from '../plugin.ts';
import { PLUGINS } from './plugins.ts';

registerPlugins(PLUGINS);

export { default } from '../worker/main.ts';

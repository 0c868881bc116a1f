import type { ServicesOptions } from '@datatest/services';
import type { SparkOptions } from '@datatest/spark';

/** The keys of `use` that set up a plug-in. The config, a project and `test.use` merge them key by key. */
export interface PluginSettings {
  /** Settings of `datatest/spark`. */
  spark?: SparkOptions;
  /** Settings of `datatest/services`. */
  services?: ServicesOptions;
}

import { clientRequirements, clientSpec, clientVersion, sessionConfigOf } from '../connect/client.ts';
import type { Engine } from '../engine.ts';

/** The address is not in the spec, which is written to a file. Each test tells it to the host. */
export const remoteEngine: Engine = {
  requirements: (pyspark) => clientRequirements(pyspark, 'For a cluster,'),

  async prepare({ python, options }) {
    const client = clientVersion(python, 'A cluster');
    const sessionConfig = sessionConfigOf(options, 'with remote, that is for the cluster to set as it starts.');
    return { spec: clientSpec(python, 'remote', `PySpark ${client}`), sessionConfig };
  },
};

import { clientRequirements, clientSpec, clientVersion, sessionConfigOf } from '../connect/client.ts';
import type { Engine } from '../engine.ts';

const SAIL = 'pysail==0.7.2';

export const sailEngine: Engine = {
  requirements: (pyspark) => clientRequirements(pyspark, 'For Sail,', [SAIL]),

  async prepare({ python, options }) {
    const client = clientVersion(python, "engine: 'sail'", [SAIL]);
    const sessionConfig = sessionConfigOf(options, "Sail has no JVM. Set it only where tests run with engine: 'jvm'.");
    const spec = clientSpec(python, 'sail', `Sail ${python.packages.pysail?.version}, PySpark ${client}`);
    const env = {
      ...spec.env,
      // Another mode would run UDFs where no mock reaches them.
      SAIL_MODE: 'local',
      // After a quarter of an hour in a debugger, Sail would drop the test's session and its tables.
      SAIL_SPARK__SESSION_TIMEOUT_SECS: String(24 * 3600),
      RUST_LOG: process.env.RUST_LOG ?? 'warn',
    };
    const variables = Object.entries(process.env).filter(([name]) => name.startsWith('SAIL_'));
    const stamps = variables.map(([name, value]) => `${name}=${value}`);
    return { spec: { ...spec, env, stamps }, sessionConfig };
  },
};
